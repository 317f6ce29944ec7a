# Model 2 of Babishin (2017). The best policy is tau = 2, m = 5, at 1664.7.
defaults:
  - k-of-n-inspection

name: k-of-n-preventive
description: Three of five hidden units must work; one found working after m repairs is replaced

parameters:
  k: 3
  c_SD: 350
  c_P: 180    # a preventive replacement

system:
  components:
    unit:
      tasks:
        preventive: {cost: c_P}

policy:
  rules:
    worn: {when: {found_working: scheduled}, if: repairs >= m, do: preventive}
