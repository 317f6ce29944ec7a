# A study to make your own. It runs as it stands: the numbers are made up.
#
#   overhaul check FILE                                   find mistakes
#   overhaul run FILE                                     find and confirm the best setting
#   overhaul compare FILE policy=run_to_failure,age,block   rank whole policies
name: starter
time_unit: hour            # bare numbers are hours; '3 months' and '90 min' work too

# Constants. Try another value with: --at failure_cost=12000
parameters:
  failure_cost: 9000
  required_availability: 0.995

# The decisions, and the range in which to look for each.
variables:
  pump_age: {low: 200, high: 4000, unit: hour}

# What the system is made of, and what can be done to it.
system:
  structure: valve and atleast(1, pump)    # when it WORKS; without this line, all are needed
  downtime_cost: 500                       # per hour that the system is down
  components:
    pump:
      count: 2
      # From your own records, 'overhaul fit-life failures.csv' prints this line.
      life: {weibull: {scale: 2000, shape: 2.5}}
      tasks:
        corrective: {cost: failure_cost, time: {lognormal: {mean: 36, sd: 12}}}   # after a failure
        preventive: {cost: 1500, time: 8}
    valve:
      life: {exponential: {mean: 20000}}   # no wear-out, so planned replacement cannot pay
      tasks:
        corrective: {cost: 4000, time: 12}

# When things are done. A failure starts 'corrective' by itself.
policy:
  rules:
    overhaul_pump: {of: pump, when: {age: pump_age}, do: preventive}   # or when: {every: ...}

simulation:
  horizon: 10 years
  replications: 500        # at each point; or precision: 0.01, or budget: 100000 in all

objective:
  minimise: cost_rate      # per hour
  subject_to:
    - availability >= required_availability
