# Three parts in series, after Bellocchio (2018). The least downtime with MPS of 0.8 or more is
# 0.045872, at t_mf = 1 and alpha = 2, 3, 3.
name: mfop-downtime
description: Least downtime by synchronised replacement, under a limit on MPS

parameters:
  least_mps: 0.8
  T_f: 0.07    # to renew a failed part
  T_p: 0.035   # to renew one as planned
  T_f1: T_f
  T_f2: T_f
  T_f3: T_f
  T_p1: T_p
  T_p2: T_p
  T_p3: T_p

variables:
  t_mf: {choices: [1, 2]}
  alpha_1: {low: 1, high: 4, integer: true}
  alpha_2: {low: 1, high: 4, integer: true}
  alpha_3: {low: 1, high: 4, integer: true}

system:
  suspend: true
  mission:
    length: t_mf
    recovery: {work: in_turn}   # so that planned downtimes add
  components:
    part_1:
      life: {weibull: {scale: 3, shape: 3.9}}
      tasks: {corrective: {time: T_f1}, preventive: {time: T_p1}}
    part_2:
      life: {normal: {mean: 3.6, sd: 0.3}}
      tasks: {corrective: {time: T_f2}, preventive: {time: T_p2}}
    part_3:
      life: {weibull: {scale: 5.5, shape: 8}}
      tasks: {corrective: {time: T_f3}, preventive: {time: T_p3}}

policy:
  rules:
    renew_1: {when: {recovery: alpha_1}, of: part_1, do: preventive}
    renew_2: {when: {recovery: alpha_2}, of: part_2, do: preventive}
    renew_3: {when: {recovery: alpha_3}, of: part_3, do: preventive}

measures:
  MPS: {mps: 60}
  MPR: mpr
  MFOPS: {mfops: 12}

simulation:
  horizon: {cycles: "lcm(alpha_1, alpha_2, alpha_3)"}   # one whole period of the policy
  replications: 20000

objective:
  minimise: achieved_downtime
  subject_to:
    - MPS >= least_mps

optimiser:
  levelling: 500   # the best policy has MPS 0.8006, and it takes millions of histories to tell
