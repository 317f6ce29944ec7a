# The engine of Bellocchio (2018): eleven parts, never renewed. In series, R after ten cycles of
# 500 hours is 0.023740. For the parallel case: --at needed=1 --at t_mf=3500.
name: mfop-engine
description: Reliability and MFOPS by cycle of eleven wearing parts
time_unit: hour

parameters:
  t_mf: 500
  needed: 11

system:
  components:
    a: {life: {weibull: {scale: 15000, shape: 3}}}
    b: {life: {weibull: {scale: 5000, shape: 2.8}}}
    c: {life: {weibull: {scale: 11000, shape: 3}}}
    d: {life: {weibull: {scale: 12000, shape: 3.5}}}
    e: {life: {weibull: {scale: 8000, shape: 3}}}
    f: {life: {weibull: {scale: 25000, shape: 4}}}
    g: {life: {weibull: {scale: 7000, shape: 2.2}}}
    h: {life: {weibull: {scale: 20000, shape: 2.8}}}
    i: {life: {weibull: {scale: 7000, shape: 3}}}
    j: {life: {weibull: {scale: 6500, shape: 3}}}
    k: {life: {weibull: {scale: 5000, shape: 3.8}}}
  structure: atleast(needed, a, b, c, d, e, f, g, h, i, j, k)
  mission: {length: t_mf}

measures:
  MPS: mps
  MFOPS: mfops
  R: cycle_reliability
  survival: {reliability: {every: t_mf / 5, until: 10 * t_mf}}
  MFOP_90: {mfop: 0.9, of: survival}

simulation:
  horizon: {cycles: 10}
  end_at_failure: true
  replications: 200000
