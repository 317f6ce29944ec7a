# Case A6 of Sung (2008), after Pham and Wang (2000), with inputs inferred from their optimum:
# tau = 335.32 and T = 383.99, at 0.182631 per day.
name: two-of-three-engines
description: Minimal repairs until tau, then an overhaul at the m-th failure or at T
time_unit: day

parameters:
  m: 1
  overhaul_cost: 60
  overhaul_time: 5
  planned_cost: 40
  planned_time: 4

variables:
  tau: {low: 50, high: 1300, unit: day}
  T: {low: 50, high: 1300, unit: day}

system:
  structure: atleast(2, engine)
  components:
    engine:
      count: 3
      life: {weibull: {scale: 500, shape: 2}}
      tasks:
        minimal_repair: {effect: minimal, cost: 2 + sqrt(cycle_time)}
  jobs:
    overhaul: {time: overhaul_time, cost: overhaul_cost}
    planned_overhaul: {time: planned_time, cost: planned_cost}

policy: tau_T

simulation:
  horizon: cycle
  replications: 50000

objective:
  minimise: cost_rate
