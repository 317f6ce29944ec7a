# Case A1 of Sung (2008). Availability is 0.96081 over this horizon, and 0.960635 in the long run.
name: four-components
description: Availability of four repairable components, from their cut sets

parameters:
  repair_mean: 2

system:
  components:
    A:
      life: {weibull: {scale: 10, shape: 1.5}}
      tasks: &repaired
        corrective:
          time: {exponential: {mean: repair_mean}}
    B:
      life: {uniform: {low: 15, high: 20}}
      tasks: *repaired
    C:
      life: {weibull: {scale: 10, shape: 2}}
      tasks: *repaired
    D:
      life: {exponential: {mean: 8}}
      tasks: *repaired
  structure:
    cut_sets:
      - [A, D]
      - [B, C, D]

simulation:
  horizon: 1000
  replications: 10000
