# Case A3 of Sung (2008). Renewal theory gives T = 68.013 at 3.643271 per hour.
name: age-replacement
description: Replace a wearing part at failure, or on reaching age T
time_unit: hour

parameters:
  failure_cost: 1000
  planned_cost: 100

variables:
  T: {low: 10, high: 300, unit: hour}

system:
  components:
    pump:
      life: {gamma: {shape: 2, rate: 0.01}}
      tasks:
        corrective: {cost: failure_cost}
        preventive: {cost: planned_cost}

policy:
  rules:
    planned: {when: {age: T}, do: preventive}

simulation:
  horizon: 100000
  replications: 200

objective:
  minimise: cost_rate
