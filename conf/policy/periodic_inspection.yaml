# Inspect at tau, 2 tau, ... and at the horizon. Where the system has the tasks, also inspect when it
# fails, and give a unit m minimal repairs before a failure replaces it.
family: periodic_inspection
variables:
  tau: {low: 0.01 * shortest_life, high: 2 * longest_life}
  m: {low: 0, high: 10, integer: true}
optional: [opportunity, repair]
rules:
  scheduled: {when: {every: tau, final: true}, do: inspection}
  opportunity: {when: system_failure, do: opportunistic_inspection, to: all}
  repair: {when: failure, if: repairs < m, do: minimal_repair}
