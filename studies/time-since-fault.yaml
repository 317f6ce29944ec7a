# Case A2 of Sung (2008), with its cost formula as we read it: least at T = 364.82, with 314.21.
name: time-since-fault
description: How long a hidden fault has been there when the inspection at T finds it
time_unit: hour

parameters:
  rate: 0.001

variables:
  T: {low: 100, high: 450, unit: hour}

system:
  components:
    unit:
      hidden: true
      life: {exponential: {rate: rate}}
      tasks:
        inspection: {effect: inspect}
        corrective: {}

policy:
  rules:
    scheduled: {when: final, do: inspection}

simulation:
  horizon: T
  replications: 1000000

outputs:
  time_since_fault: unit.time_since_fault
  conditional_time_since_fault: unit.conditional_time_since_fault
  cost_until_detection: >-
    100 * (1 - unit.found) * (T + 1 / rate) / T
    + unit.found * (150 + 10 * exp((time_since_fault - 55) / 4))

objective:
  minimise: cost_until_detection
