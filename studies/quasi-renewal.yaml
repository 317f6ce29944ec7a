# Case A4 of Sung (2008). Renewal theory gives T = 3.505 at 305.21, with availability 0.98587.
name: quasi-renewal
description: Each repair shortens the next life; planned work every T does not always succeed

parameters:
  alpha: 0.95        # each life, as a share of the one before
  beta: 1            # each repair time, likewise
  p: 0.95            # the chance that planned work makes the unit new
  repair_mean: 0.5   # 0 is instant
  c_f: 4500          # per failure
  c_p: 500           # per planned task
  required_availability: 0

variables:
  T: {low: 1, high: 40, scale: log}

system:
  components:
    unit:
      life: {weibull: {scale: 10, shape: 2}}
      tasks:
        corrective:
          effect: {quasi_renewal: {life: alpha, repair: beta}}
          time: {exponential: {mean: repair_mean}}
          cost: c_f
        preventive:
          effect: {perfect: p, otherwise: none}
          cost: c_p

policy:
  rules:
    planned: {when: {every: T}, do: preventive, interrupt: true}

simulation:
  horizon: cycle
  replications: 200000

objective:
  minimise: cost_rate
  subject_to:
    - availability >= required_availability
