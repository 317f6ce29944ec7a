# Repair the first k - 1 failures, and replace at the k-th.
family: repair_count
per_component: true
variables:
  k: {low: 1, high: 10, integer: true}
rules:
  repair:
    when: failure
    if: repairs < k - 1
    do: [imperfect_repair, minimal_repair]
    else: corrective
