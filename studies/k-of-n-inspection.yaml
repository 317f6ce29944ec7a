# Model 1 of Babishin (2017). The best policy is tau = 2, m = 5, at 1493.0.
name: k-of-n-inspection
description: Two of five hidden units must work; inspect every tau, and replace after m repairs
time_unit: month

parameters:
  k: 2
  n: 5
  beta: 1.5
  eta: 7.5
  c_M: 75     # a minimal repair
  c_R: 200    # a replacement
  c_D: 60     # a month of one unit's downtime
  c_I: 50     # a scheduled inspection
  c_SD: 550   # a system failure

variables:
  tau: {choices: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12], unit: month}   # --at takes any number
  m: {low: 0, high: 5, integer: true}

system:
  structure: atleast(k, unit)
  failure_cost: c_SD
  components:
    unit:
      count: n
      hidden: true
      life: {weibull: {scale: eta, shape: beta}}
      downtime_cost: c_D
      tasks:
        minimal_repair: {effect: minimal, cost: c_M}
        corrective: {cost: c_R}
  jobs:
    inspection: {effect: inspect, cost: c_I}
    opportunistic_inspection: {effect: inspect}

policy: periodic_inspection

simulation:
  horizon: 12
  replications: 50000

objective:
  minimise: cost
