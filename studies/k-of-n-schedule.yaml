# Model 5 of Babishin (2017). The best policy is to inspect every month, with m = 1, at 4553.2.
defaults:
  - policy: inspection_schedule

name: k-of-n-schedule
description: Three of five hidden units must work; choose the months in which to inspect
time_unit: month

parameters:
  k: 3
  n: 5
  beta: 1.5
  eta: 3.5
  c_M: 75     # a minimal repair
  c_R: 200    # a replacement
  c_D: 60     # a month of one unit's downtime
  c_I: 50     # a scheduled inspection
  c_SD: 550   # a system failure

variables:
  schedule: {bits: 11}   # months 1 to 11; month 12 always has an inspection
  m: {low: 0, high: 11, integer: true}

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

policy:
  rules:
    scheduled: {when: {schedule: schedule, step: 1, final: true}}

simulation:
  horizon: 12
  replications: 20000

objective:
  minimise: cost
