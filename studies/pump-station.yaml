# An illustrative plant, over ten years. The best policy costs about 9.18 per hour.
name: pump-station
description: Two of three pumps and a valve; least cost under an availability limit
time_unit: hour

parameters:
  required_availability: 0.9945

variables:
  pump_age: {low: 200, high: 3000, unit: hour}
  valve_interval: {low: 500, high: 8000, unit: hour}

system:
  structure: valve and atleast(2, pump)
  components:
    pump:
      count: 3
      life: {weibull: {scale: 2000, shape: 2.5}}
      tasks:
        corrective:
          cost: 9000
          time: {lognormal: {mu: 4, sigma: 0.5}}
        preventive:
          cost: 1500
          time: 12
    valve:
      life: {weibull: {scale: 6000, shape: 3}}
      tasks:
        corrective:
          cost: 4000
          time: {exponential: {mean: 48}}
        preventive:
          cost: 2500
          time: 4

policy:
  rules:
    pump_overhaul: {of: pump, when: {age: pump_age}, do: preventive}
    valve_service: {of: valve, when: {every: valve_interval}, do: preventive}

simulation:
  horizon: 10 years
  replications: 2000

objective:
  minimise: cost_rate
  subject_to:
    - availability >= required_availability
