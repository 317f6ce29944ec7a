# The ten factors of Bellocchio (2018) on the system of mfop-downtime: which of them drive the
# achieved downtime? Over all 233,280 points it averages 0.11, and t_mf explains a fifth of its variance.
name: mfop-sensitivity
description: How ten factors drive the downtime of three parts

variables:
  t_mf: {low: 1, high: 5, integer: true}
  alpha_1: &alpha {low: 1, high: 4, integer: true}
  alpha_2: *alpha
  alpha_3: *alpha
  T_f1: &time {choices: [0.01, 0.1, 0.2]}
  T_f2: *time
  T_f3: *time
  T_p1: *time
  T_p2: *time
  T_p3: *time

system:
  suspend: true
  mission:
    length: t_mf
    recovery: {work: in_turn}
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
  MPR: mpr

simulation:
  horizon: {cycles: "lcm(alpha_1, alpha_2, alpha_3)"}
  replications: 500

objective:
  minimise: achieved_downtime

design: {kind: latin_hypercube, points: 10000}
surrogate: {forms: [quadratic, neural_network], test_points: 200}
optimiser: single_round
