# The shortest life of a unit that still gives 95% availability, with spares 18 months away: 9,292
# hours under unscheduled maintenance. With prognostics (policy=data_driven --at distance=600) it
# is 7,620.
defaults:
  - socket

name: min-life
description: The shortest life of a unit that still meets an availability requirement

parameters:
  required: 0.95
  units: 3
  order_quantity: 2
  lead_time: 1.5 * year
variables:
  distance: null
  life: {low: 2000, high: 20000, unit: hour}

system:
  components:
    socket: {life: life}

policy: run_to_failure

simulation:
  replications: 5000

objective:
  minimise: life
  subject_to:
    - availability >= required
