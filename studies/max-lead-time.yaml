# The longest lead time at which unscheduled maintenance still gives the availability that a contract
# asks for: 10,484 hours for the fleet's mean. For each socket's own limit, under a requirement that
# varies between contracts:
#   'objective.per_history={required:{normal:{mean:0.9719,sd:0.0051}}}'
# With prognostics: policy=data_driven --at distance=600
defaults:
  - socket

name: max-lead-time
description: The longest lead time of spares that still meets an availability requirement

parameters:
  required: 0.9719
  lead_time: null
variables:
  distance: null
  lead_time: {low: 0, high: 20 * year, unit: hour}

policy: run_to_failure

simulation:
  replications: 10000

objective:
  maximise: lead_time
  subject_to:
    - availability >= required
