# The model of age-replacement, written in Python: T = 68.013 at 3.643271.
name: own-simulator
description: The whole pipeline around a Python function of your own

parameters:
  failure_cost: 1000
  planned_cost: 100

variables:
  T: {low: 10, high: 300}

simulator:
  function: replacement_cycles:simulate

outputs:
  cost_rate: cost / length

simulation:
  budget: 200000

objective:
  minimise: cost_rate
