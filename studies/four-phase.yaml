# The four-phase system of Chew et al. (2008), as Bellocchio (2018) repairs it. The structures of
# phases 2 to 4 are inferred: no others give the published unreliabilities.
# MFOPS repeats 0.675330, 0.666856, 0.660590.
name: four-phase
description: Four parts, four phases; the chance of flying each maintenance-free period
time_unit: hour

parameters:
  alpha_A: 1   # cycles between renewals; inf is never
  alpha_B: 1
  alpha_C: 3
  alpha_D: 3
  renew_failed: false

system:
  components:
    A: {life: {exponential: {rate: 0.0045}}, tasks: &renewable {preventive: {}}}
    B: {life: {exponential: {rate: 0.0130}}, tasks: *renewable}
    C: {life: {exponential: {rate: 0.0081}}, tasks: *renewable}
    D: {life: {exponential: {rate: 0.0011}}, tasks: *renewable}
  mission:
    per_cycle: 3
    phases:
      - {length: 0.5, structure: A and (B or D)}
      - {length: 2.5, structure: B and (A or C)}
      - {length: 4, structure: B and (C or D)}
      - {length: 1.25, structure: A or C}

policy:
  rules:
    renew_A: {when: {recovery: alpha_A}, of: A, do: preventive}
    renew_B: {when: {recovery: alpha_B}, of: B, do: preventive}
    renew_C: {when: {recovery: alpha_C}, of: C, do: preventive}
    renew_D: {when: {recovery: alpha_D}, of: D, do: preventive}
    unplanned: {when: recovery, if: renew_failed and failed, do: preventive}

measures:
  MPS: mps
  MFOPS: mfops
  R: cycle_reliability
  Q: {phase_unreliability: 12}
  share: cause_share
  area: cause_area
  FCM: cause_metric

outputs:
  MPR: R[3]

simulation:
  horizon: {cycles: 12}
  end_at_failure: true
  replications: 200000
