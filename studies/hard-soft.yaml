# Model 3 of Babishin (2017), which counts no cost for the hard components. They fail so often that
# the schedule hardly matters: tau = 12 and tau = 9 tie, at about 3642.
name: hard-soft
description: Hidden soft components, inspected every tau and whenever a hard component fails
time_unit: month

parameters:
  c_I: 50
  # The minimal repairs that a soft component gets before a failure replaces it.
  m_1: 9
  m_2: 6
  m_3: 8
  m_4: 4
  m_5: 12
  # The age from which a failure replaces a hard component: scale * (c_R / ((shape - 1) * c_M))^(1 / shape).
  zeta_1: 3.3 * (240 / (0.5 * 100)) ^ (1 / 1.5)
  zeta_2: 1.4 * (450 / (0.2 * 200)) ^ (1 / 1.2)
  zeta_3: 1.3 * (600 / (0.7 * 150)) ^ (1 / 1.7)

variables:
  tau: {choices: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12], unit: month}   # --at takes any number

system:
  structure: hard_1 and hard_2 and hard_3
  components:
    soft_1:
      hidden: true
      life: {weibull: {scale: 3.5, shape: 1.3}}
      downtime_cost: 380
      tasks: {minimal_repair: {effect: minimal, cost: 70}, corrective: {cost: 290}}
    soft_2:
      hidden: true
      life: {weibull: {scale: 4.6, shape: 1.1}}
      downtime_cost: 250
      tasks: {minimal_repair: {effect: minimal, cost: 45}, corrective: {cost: 150}}
    soft_3:
      hidden: true
      life: {weibull: {scale: 6, shape: 2.1}}
      downtime_cost: 500
      tasks: {minimal_repair: {effect: minimal, cost: 100}, corrective: {cost: 600}}
    soft_4:
      hidden: true
      life: {weibull: {scale: 10, shape: 1.8}}
      downtime_cost: 350
      tasks: {minimal_repair: {effect: minimal, cost: 75}, corrective: {cost: 450}}
    soft_5:
      hidden: true
      life: {weibull: {scale: 3.6, shape: 1.7}}
      downtime_cost: 400
      tasks: {minimal_repair: {effect: minimal, cost: 125}, corrective: {cost: 540}}
    hard_1:
      life: {weibull: {scale: 3.3, shape: 1.5}}
      tasks: {minimal_repair: {effect: minimal}, corrective: {}}
    hard_2:
      life: {weibull: {scale: 1.4, shape: 1.2}}
      tasks: {minimal_repair: {effect: minimal}, corrective: {}}
    hard_3:
      life: {weibull: {scale: 1.3, shape: 1.7}}
      tasks: {minimal_repair: {effect: minimal}, corrective: {}}
  jobs:
    inspection: {effect: inspect, cost: c_I}
    opportunistic_inspection: {effect: inspect}

policy:
  rules:
    scheduled: {when: {every: tau, final: true}, do: inspection, to: soft_*}
    opportunity: {when: failure, of: hard_*, do: opportunistic_inspection, to: soft_*}
    # A failure that none of these takes gets `corrective`, a replacement.
    repair_soft_1: {when: failure, of: soft_1, if: repairs < m_1, do: minimal_repair}
    repair_soft_2: {when: failure, of: soft_2, if: repairs < m_2, do: minimal_repair}
    repair_soft_3: {when: failure, of: soft_3, if: repairs < m_3, do: minimal_repair}
    repair_soft_4: {when: failure, of: soft_4, if: repairs < m_4, do: minimal_repair}
    repair_soft_5: {when: failure, of: soft_5, if: repairs < m_5, do: minimal_repair}
    repair_hard_1: {when: failure, of: hard_1, if: age <= zeta_1, do: minimal_repair}
    repair_hard_2: {when: failure, of: hard_2, if: age <= zeta_2, do: minimal_repair}
    repair_hard_3: {when: failure, of: hard_3, if: age <= zeta_3, do: minimal_repair}

simulation:
  horizon: 12
  replications: 50000

objective:
  minimise: cost
