# Case A7 of Sung (2008), as we read it: the source's diagram and downtime rules are not available.
# Its policy (279.31, 112.97, 105.56) costs 17.91 here.
name: opportunistic
description: A failure of B or C is a chance to renew everything, once A is old enough

parameters:
  c_fA: 1500   # a failure of A
  c_pA: 500    # planned work on A
  c_B: 700
  c_C: 900
  joint_share: 0.7
  repair_mean: 5
  joint_mean: 1 / 0.15

variables:
  X_A: {low: 10, high: 500}   # the longest cycle
  X_B: {low: 0, high: 500}    # A's age from which a failure of B starts a joint job
  X_C: {low: 0, high: 500}

system:
  structure: A and (B or C)
  components:
    A:
      life: {weibull: {scale: 1 / 0.006, shape: 2}}
      tasks:
        corrective: {time: &repair {exponential: {mean: repair_mean}}, cost: c_fA}
    B:
      life: {exponential: {mean: 125}}
      tasks:
        corrective: {time: *repair, cost: c_B}
    C:
      life: {exponential: {mean: 200}}
      tasks:
        corrective: {time: *repair, cost: c_C}
  jobs:
    joint_B: {time: &joint {exponential: {mean: joint_mean}}, cost: joint_share * (c_pA + c_B)}
    joint_C: {time: *joint, cost: joint_share * (c_pA + c_C)}
    renewal: {cost: c_pA}

policy:
  rules:
    with_B: {when: failure, of: B, if: A.working and A.age >= X_B, do: joint_B, to: all, interrupt: true}
    with_C: {when: failure, of: C, if: A.working and A.age >= X_C, do: joint_C, to: all, interrupt: true}
    planned: {when: {cycle_time: X_A}, do: renewal, interrupt: true}

simulation:
  horizon: cycle
  replications: 100000

objective:
  minimise: cost_rate
  subject_to:   # A is never older than the cycle
    - X_B <= X_A
    - X_C <= X_A
