# Model 4 of Babishin (2017). tau = 12, 10 and 9 tie, at about 15310.
defaults:
  - hard-soft

name: hard-soft-preventive
description: As hard-soft, with the hard components priced, and replaced if old at an inspection

parameters:
  c_O: 100                  # the inspection at a hard failure
  preventive_at_horizon: 1

system:
  components:
    hard_1:
      tasks: {minimal_repair: {cost: 100}, corrective: {cost: 240}, preventive: {cost: 240}}
    hard_2:
      tasks: {minimal_repair: {cost: 200}, corrective: {cost: 450}, preventive: {cost: 450}}
    hard_3:
      tasks: {minimal_repair: {cost: 150}, corrective: {cost: 600}, preventive: {cost: 600}}
  jobs:
    opportunistic_inspection: {cost: c_O}

policy:
  rules:
    old_1:
      when: {rule: scheduled}
      of: hard_1
      if: age > zeta_1 and (time < 12 or preventive_at_horizon)
      do: preventive
    old_2:
      when: {rule: scheduled}
      of: hard_2
      if: age > zeta_2 and (time < 12 or preventive_at_horizon)
      do: preventive
    old_3:
      when: {rule: scheduled}
      of: hard_3
      if: age > zeta_3 and (time < 12 or preventive_at_horizon)
      do: preventive
