# The engine controller (FADEC) of Sung (2008), with illustrative rates. A short-time fault (ST)
# shows and its repair may wait; a long-time fault (LT) is hidden. Either makes a loss of thrust
# control (LOTC) more likely. The availability falls to 0.9995 at T = 2447.
#
# Multi-state: coexist=1. IDB: also delta=2e-8 kappa=1e-4. Costs II: c_L=10000 c_i=10.
name: dispatch
description: Time-limited dispatch, with the longest inspection interval that keeps availability
time_unit: hour

parameters:
  lambda_ST: 30e-6
  lambda_LT: 70e-6
  delta: 0              # LT's hazard at age a is delta * a + lambda_LT / (1 + kappa * a)
  kappa: 0
  lambda_ND: 6e-6       # of LOTC with no fault,
  lambda_STT: 100e-6    # and what each fault adds
  lambda_LTT: 43.9e-6
  coexist: 0            # 0: one fault blocks the other
  ST_interval: 250
  LOTC_time: 50
  c_ST: 400
  c_LT: 800
  c_L: 2500
  c_i: 100

variables:
  T: {low: 400, high: 4000, unit: hour}

system:
  structure: LOTC
  suspend: true
  components:
    ST:
      life: {exponential: {rate: lambda_ST}}
      hazard_factor: coexist or not LT.failed
      tasks:
        repair: {cost: c_ST}
        clear: {}
    LT:
      hidden: true
      life: {hjorth: {slope: delta, rate: lambda_LT, decay: kappa}}
      hazard_factor: coexist or not ST.failed
      tasks:
        clear: {}
    LOTC:
      life: {exponential: {rate: lambda_ND}}
      hazard_factor: 1 + (lambda_STT * ST.failed + lambda_LTT * LT.failed) / lambda_ND
      tasks:
        # Minimal, so that no new cycle begins and the inspection clock runs on.
        corrective: {effect: minimal, time: &restore {exponential: {mean: LOTC_time}}, cost: c_L}
  jobs:
    renewal: {cost: c_i + c_ST * ST.failed + c_LT * LT.failed}
    late_renewal: {time: *restore, cost: c_i}   # what is left of an exponential repair

policy:
  rules:
    deferred: {when: {since_failure: {exponential: {mean: ST_interval}}}, of: ST, do: repair}
    clear_faults: {when: failure, of: LOTC, do: clear, to: [ST, LT]}
    scheduled: {when: {cycle_time: T}, if: LOTC.working, do: renewal}
    scheduled_in_repair: {when: {cycle_time: T}, if: LOTC.failed, do: late_renewal, interrupt: true}

simulation:
  horizon: cycle
  replications: 1000000   # one cycle in 40 has a loss of control

optimiser:
  rounds: 2

objective:
  minimise: cost_rate
  subject_to:
    - availability >= 0.9995
