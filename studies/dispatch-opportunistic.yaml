# `dispatch` with the IDB law and costs III. From LT's age T_om on, the repair of a short-time fault
# takes in the inspection, at a share of the separate prices. The cost rate falls all the way to
# the bound on T, which is about as far as the availability stays above 0.9995; T_om is best at 0.
defaults:
  - dispatch

name: dispatch-opportunistic
description: Time-limited dispatch in which a short-time repair is a chance to inspect early

parameters:
  coexist: 1
  delta: 2e-8
  kappa: 1e-4
  c_L: 2000
  c_i: 150
  joint_share: 0.7

variables:
  T: {low: 400, high: 2100, unit: hour}
  T_om: {low: 0, high: 2100, unit: hour}

system:
  jobs:
    joint: {cost: joint_share * (c_ST + c_i + c_LT * LT.failed)}

policy:
  rules:
    deferred: {if: LT.age >= T_om, do: joint, else: [repair, nothing], to: all}

simulation:
  replications: 250000

objective:
  subject_to:
    - T_om <= T
