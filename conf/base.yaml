# What every study starts from.
defaults:
  - policy: null
  - design: auto
  - surrogate: auto
  - optimiser: auto
  - cluster: local

simulation:
  seed: 1
  replications: 1000

optimiser:
  method: auto
  rounds: null
  confirm_to: 0.005
