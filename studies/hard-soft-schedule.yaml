# Model 6 of Babishin (2017), which counts no cost for the hard components. The best policy known
# costs 3359: months 8 and 12, m = (never, 1, never, 0, never), and no hard component ever replaced.
name: hard-soft-schedule
description: Choose the months of inspection, five repair counts and three ages together
time_unit: month

parameters:
  c_I: 25
  downtime_factor: 1   # 1.5 is the second case

variables:
  schedule: {bits: 11}   # months 1 to 11; month 12 always has an inspection
  # The minimal repairs that a soft component gets before a failure replaces it. Each bound is the
  # 95th percentile of its failures in a year of minimal repairs.
  m_1: {low: 0, high: 9, integer: true}
  m_2: {low: 0, high: 21, integer: true}
  m_3: {low: 0, high: 31, integer: true}
  m_4: {low: 0, high: 10, integer: true}
  m_5: {low: 0, high: 13, integer: true}
  # The age from which a failure replaces a hard component.
  zeta_1: {low: 0, high: 18, unit: month}
  zeta_2: {low: 0, high: 18, unit: month}
  zeta_3: {low: 0, high: 18, unit: month}

system:
  structure: hard_1 and hard_2 and hard_3
  components:
    soft_1:
      hidden: true
      life: {weibull: {scale: 3.5, shape: 1.3}}
      downtime_cost: 80 * downtime_factor
      tasks: {minimal_repair: {effect: minimal, cost: 70}, corrective: {cost: 200}}
    soft_2:
      hidden: true
      life: {weibull: {scale: 4.6, shape: 2.8}}
      downtime_cost: 55 * downtime_factor
      tasks: {minimal_repair: {effect: minimal, cost: 45}, corrective: {cost: 150}}
    soft_3:
      hidden: true
      life: {weibull: {scale: 2.7, shape: 2.1}}
      downtime_cost: 85 * downtime_factor
      tasks: {minimal_repair: {effect: minimal, cost: 100}, corrective: {cost: 300}}
    soft_4:
      hidden: true
      life: {weibull: {scale: 7, shape: 3.2}}
      downtime_cost: 90 * downtime_factor
      tasks: {minimal_repair: {effect: minimal, cost: 75}, corrective: {cost: 240}}
    soft_5:
      hidden: true
      life: {weibull: {scale: 3.6, shape: 1.7}}
      downtime_cost: 100 * downtime_factor
      tasks: {minimal_repair: {effect: minimal, cost: 125}, corrective: {cost: 325}}
    hard_1:
      life: {weibull: {scale: 8.7, shape: 1.5}}
      tasks: {minimal_repair: {effect: minimal}, corrective: {}}
    hard_2:
      life: {weibull: {scale: 6, shape: 1.2}}
      tasks: {minimal_repair: {effect: minimal}, corrective: {}}
    hard_3:
      life: {weibull: {scale: 7.5, shape: 1.7}}
      tasks: {minimal_repair: {effect: minimal}, corrective: {}}
  jobs:
    inspection: {effect: inspect, cost: c_I}
    opportunistic_inspection: {effect: inspect}

policy:
  rules:
    scheduled: {when: {schedule: schedule, step: 1, final: true}, do: inspection, to: soft_*}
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
  replications: 20000

objective:
  minimise: cost
