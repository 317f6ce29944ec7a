# Does health monitoring pay? Each socket is run under both policies on the same lives. The mean
# return on investment is 98.7, and it is positive for 98.7% of sockets.
defaults:
  - socket

name: socket-roi
description: Return on investment of prognostics against unscheduled maintenance, socket by socket

parameters:
  distance: 600
variables: null

scenarios:
  unscheduled: {policy: run_to_failure}

outputs:
  roi: mean((unscheduled.cost - cost) / investment)
  share_positive: probability(unscheduled.cost > cost)

distributions:
  - (unscheduled.cost - cost) / investment
  - cost
  - availability

objective: null
