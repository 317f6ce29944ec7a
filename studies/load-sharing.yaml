# Its Markov chain gives an availability of 0.966543.
# With units=2 needed=1 shape=2 g_1=3 repaired=0, `uptime` is a pair's mean life: 85.6644.
name: load-sharing
description: Two of three units must work, and the survivors wear faster while one is down

parameters:
  units: 3
  needed: 2
  scale: 100
  shape: 1          # 1 is an exponential life
  g_1: 1.5          # the survivors' hazard is this many times their own
  repair_mean: 10
  repaired: 1       # 0 leaves every failure unrepaired

system:
  structure: atleast(needed, unit)
  suspend: true
  components:
    unit:
      count: units
      life: {weibull: {scale: scale, shape: shape}}
      hazard_factor: g_1 if unit.down >= 1 else 1
      tasks:
        corrective: {time: {exponential: {mean: repair_mean}}}

policy:
  rules:
    abandon: {when: failure, if: not repaired, do: nothing}

simulation:
  warm_up: 500 * repaired
  horizon: 20000
  replications: 2000

outputs:
  uptime: span - downtime
