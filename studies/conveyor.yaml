# The tutorial's study. Its parts list and its failure log are synthetic.
name: conveyor
description: When to replace a conveyor's parts, from a parts list and a failure log (synthetic)
time_unit: day

variables:
  belt_age: {low: 3 months, high: 2 years, present: 18 months}
  bearing_age: {low: 3 months, high: 3 years, present: 2 years}

system:
  components_from:
    file: conveyor-parts.csv
    common:
      life:
        fit: {file: conveyor-failures.csv, since: 2019-01-01, until: 2024-12-31}
  downtime_cost: 600 per hour

policy:
  rules:
    new_belt: {of: belt, when: {age: belt_age}, do: preventive}
    new_bearing: {of: bearing, when: {age: bearing_age}, do: preventive}

simulation:
  horizon: 20 years
  replications: 400

outputs:
  yearly_cost: cost_rate * 1 year

objective:
  minimise: yearly_cost
