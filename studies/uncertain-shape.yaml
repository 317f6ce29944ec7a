# Age replacement where the Weibull shape is known only roughly, as after a few failures.
name: uncertain-shape
description: The replacement age that is best on average over an uncertain Weibull shape
time_unit: hour

parameters:
  shape: {uniform: {low: 1.5, high: 4}}
  failure_cost: 1000
  planned_cost: 100

variables:
  T: {low: 10, high: 150, unit: hour}

system:
  components:
    pump:
      life: {weibull: {scale: 100, shape: shape}}
      tasks:
        corrective: {cost: failure_cost}
        preventive: {cost: planned_cost}

policy:
  rules:
    planned: {when: {age: T}, do: preventive}

simulation:
  horizon: cycle
  budget: 6000000

objective:
  minimise: cost_rate
