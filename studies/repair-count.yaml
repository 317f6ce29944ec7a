# Case A5 of Sung (2008), with illustrative prices. The best k is (4, 3, 3, 5), at 0.177765 per hour.
name: repair-count
description: Four units in series, each repaired k - 1 times and replaced at its k-th failure
time_unit: hour

parameters:
  beta: 1.05   # each repair time, as a multiple of the one before
  # The prices of an imperfect repair and of a perfect one.
  c_imp_A: 3
  c_per_A: 6
  c_imp_B: 4
  c_per_B: 6
  c_imp_C: 20
  c_per_C: 25
  c_imp_D: 120
  c_per_D: 270

variables:
  k_A: {low: 1, high: 5, integer: true}
  k_B: {low: 1, high: 5, integer: true}
  k_C: {low: 1, high: 5, integer: true}
  k_D: {low: 1, high: 5, integer: true}

system:
  suspend: true
  components:
    A:
      life: {exponential: {mean: 50}}
      tasks:
        imperfect_repair:
          effect: {quasi_renewal: {life: 0.9, repair: beta}}
          time: {exponential: {mean: 0.1}}
          cost: c_imp_A
        corrective: {time: {exponential: {mean: 0.1}}, cost: c_per_A}
    B:
      life: {exponential: {mean: 100}}
      tasks:
        imperfect_repair:
          effect: {quasi_renewal: {life: 0.9, repair: beta}}
          time: {exponential: {mean: 0.2}}
          cost: c_imp_B
        corrective: {time: {exponential: {mean: 0.2}}, cost: c_per_B}
    C:
      life: {exponential: {mean: 1000}}
      tasks:
        imperfect_repair:
          effect: {quasi_renewal: {life: 0.95, repair: beta}}
          time: {exponential: {mean: 1}}
          cost: c_imp_C
        corrective: {time: {exponential: {mean: 1}}, cost: c_per_C}
    D:
      life: {exponential: {mean: 10000}}
      tasks:
        imperfect_repair:
          effect: {quasi_renewal: {life: 0.92, repair: beta}}
          time: {exponential: {mean: 20}}
          cost: c_imp_D
        corrective: {time: {exponential: {mean: 20}}, cost: c_per_D}

policy: repair_count

simulation:
  warm_up: 150000   # about three of D's cycles, after which its new start is forgotten
  horizon: 500000
  replications: 100

objective:
  minimise: cost_rate
