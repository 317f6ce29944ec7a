# The control loop of Bellocchio (2018) on the structures of four-phase. Its draft, 4, 5, 1, 8,
# meets the goal at once with MPS 0.978869. To watch it tighten a poor policy:
#   'optimiser.start={alpha_A:5,alpha_B:6,alpha_C:6,alpha_D:15}'
# For the fewest renewals that meet the goal, by the genetic algorithm: optimiser=direct --at missions=32
name: mfop-control
description: Draft a policy from the lives, and tighten it until MPS meets the goal
time_unit: hour

parameters:
  goal: 0.9
  renew_failed: false

variables:
  alpha_A: &alpha {low: 1, high: 15, integer: true}
  alpha_B: *alpha
  alpha_C: *alpha
  alpha_D: *alpha
  missions: {low: 16, high: 32, integer: true}   # in a cycle; fewer would call for a redesign

system:
  components:
    A: {life: {normal: {mean: 593.42, sd: 155.76}}, tasks: &renewable {preventive: {}}}
    B: {life: {weibull: {scale: 523.18, shape: 8.79}}, tasks: *renewable}
    C: {life: {exponential: {mean: 433.35}}, tasks: *renewable}
    D: {life: {weibull: {scale: 862.27, shape: 7.08}}, tasks: *renewable}
  mission:
    per_cycle: missions
    phases:
      - {length: 0.5, structure: A and (B or D)}
      - {length: 0.5, structure: B and (A or C)}
      - {length: 0.5, structure: B and (C or D)}
      - {length: 0.5, structure: A or C}

policy: synchronised

measures:
  MPS: mps
  MFOPS: mfops
  R: cycle_reliability
  area: cause_area

outputs:
  planned_renewals: 1000 / (2 * missions) * (1 / alpha_A + 1 / alpha_B + 1 / alpha_C + 1 / alpha_D)

simulation:
  horizon: {cycles: 30}
  end_at_failure: true
  replications: 50000

objective:
  minimise: planned_renewals   # in 1,000 hours
  subject_to:
    - MPS >= goal

optimiser: control_loop
