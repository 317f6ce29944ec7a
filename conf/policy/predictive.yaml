# Renew the whole system at the first of a warning, a breakdown, and T since it was last new.
family: predictive
parameters:
  warning_precision: 2
  missed_warnings: 0
variables:
  T: {low: 0.02 * shortest_life, high: 3 * longest_life}
jobs:   # unless the system has its own: the members' separate prices, and the longest time
  predictive_renewal: {share: 1, time: longest, restarts_missions: true}
  breakdown_renewal: {share: 1, time: longest, restarts_missions: true}
  periodic_renewal: {share: 1, time: longest, restarts_missions: true}
rules:
  breakdown: {when: system_failure, do: breakdown_renewal, to: all, interrupt: true}
  periodic: {when: {cycle_time: T}, do: periodic_renewal, interrupt: true}
  warned:
    when: {system_warning: {precision: warning_precision, missed: missed_warnings}}
    do: predictive_renewal
    interrupt: true
