# Renew each component in the recovery period after every alpha-th cycle of missions, failed or not.
# With renew_failed, every recovery period also renews what has failed.
family: synchronised
per_component: true
parameters:
  renew_failed: false
variables:
  alpha: {low: 1, high: 12, integer: true}
rules:
  planned: {when: {recovery: alpha}, do: preventive}
  unplanned: {when: recovery, if: renew_failed and failed, do: preventive}
