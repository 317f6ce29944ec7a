# The aircraft of Srivastava and Rani (2024), as we read it. With the bound the best N is 7, at
# 481.744 per hour and a residual life of 346.104. Without it (--at least_reliability=0) it is 41.
# For the traditional policy, which has no warnings: --at missed_warnings=1
name: aircraft-predictive
description: Renew on a warning or every N flights; cost against residual life, under phase limits
time_unit: hour

parameters:
  theta: 2.182
  w: 0.5
  least_reliability: 0.995
  missed_warnings: 0.26
  warning_precision: 2
  T: 3 * N

variables:
  N: {low: 1, high: 150, integer: true}

system:
  components:
    navigation: {life: {weibull: {scale: 1000, shape: 1.8}}}
    engine: {count: 4, life: {weibull: {scale: 950, shape: 1.8}}}
    gear: {count: 3, life: {weibull: {scale: 925, shape: 1.8}}}
  copulas:
    engines: {of: engine, gumbel: theta}
    gears: {of: gear, gumbel: theta}
  mission:
    per_cycle: inf
    phases:
      - {name: taxi, length: 15 min, structure: "navigation and atleast(1, engine) and gear"}
      - {name: take_off, length: 15 min, structure: "navigation and engine and gear"}
      - {name: cruise, length: 130 min, structure: "navigation and atleast(3, engine)"}
      - {name: landing, length: 20 min, structure: "navigation and atleast(2, engine) and gear"}
  jobs:
    periodic_renewal: {cost: 10000, restarts_missions: true}
    predictive_renewal: {cost: 10000, restarts_missions: true}
    breakdown_renewal: {cost: 55000, restarts_missions: true}

policy: predictive

scenarios:
  unmaintained:   # until it fails
    policy: run_to_failure
    simulation.horizon: failure
    measures:
      MRL: {residual_life: T}
      R: {reliability: T}
  unrepaired:     # parts that have run T hours, whatever became of the system
    policy: run_to_failure
    simulation.horizon: T
    measures:
      taxi: {phase_reliability: taxi}
      take_off: {phase_reliability: take_off}
      cruise: {phase_reliability: cruise}
      landing: {phase_reliability: landing}

outputs:
  MRL: unmaintained.MRL
  Z: w * cost_rate - (1 - w) * MRL

simulation:
  horizon: cycle
  replications: 100000

objective:
  minimise: Z
  subject_to:
    - unrepaired.taxi >= least_reliability
    - unrepaired.take_off >= least_reliability
    - unrepaired.cruise >= least_reliability
    - unrepaired.landing >= least_reliability
