# Until tau in the cycle, failures get a minimal repair. From then on they wait, and the m-th starts
# an overhaul of everything. Failing that, everything is overhauled at T.
family: tau_T
parameters:
  m: 1
variables:
  tau: {low: 0.05 * shortest_life, high: 3 * longest_life}
  T: {low: 0.05 * shortest_life, high: 3 * longest_life}
subject_to:
  - tau <= T
jobs:   # unless the system has its own: the members' separate prices, and the longest time
  overhaul: {share: 1, time: longest}
  planned_overhaul: {share: 1, time: longest}
rules:
  early_failure: {when: failure, if: cycle_time < tau, do: minimal_repair}
  late_failure: {when: failure, if: cycle_time >= tau and system.failed < m, do: nothing}
  last_failure:
    when: failure
    if: cycle_time >= tau and system.failed >= m
    do: overhaul
    to: all
    interrupt: true
  planned: {when: {cycle_time: T}, do: planned_overhaul, interrupt: true}
