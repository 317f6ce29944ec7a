# One socket over 20 years, after Jazouli (2011). The source leaves out the hours in a year, the
# work times, the share repaired and its price: those here are illustrative. At distance = 600 the
# cost is 557,000 and the availability 0.991.
#
# The other policies are policy=run_to_failure, policy=age and policy=model_based. Prices that
# read `monitored` are paid only under a policy that listens to warnings.
name: socket
description: Health monitoring of one socket with its own spares; life-cycle cost and availability
time_unit: hour

parameters:
  year: 6965          # operating hours
  lead_time: 10300
  units: 5            # bought at the start: one is installed, and the rest go on the shelf
  reorder_level: 0
  order_quantity: 4
  error_width: 500
  repaired_share: 0.5
  discount_rate: 0.07
  unit_price: 25000
  surcharge: 155      # on every unit, for its sensors

variables:
  distance: {low: 0, high: 1000, unit: hour}

system:
  discount: {rate: discount_rate, per: year}
  components:
    socket:
      life: {weibull: {location: 9000, scale: 200, shape: 1.1}}
      spare_wait_cost: 509.2
      tasks:
        corrective: {time: 4, cost_per_time: 5092}
        preventive:
          time: 2
          cost_per_time: 500
          in_place: {share: repaired_share, cost: 2500}
  spares:
    shelf:
      of: socket
      stock: units - 1
      reorder_level: reorder_level
      order_quantity: order_quantity
      lead_time: lead_time
      price: unit_price
      paid_after: 2 * year
      carrying_cost: 0.1 * (unit_price + surcharge * monitored)
      carrying_every: year
  charges:
    first_unit: {cost: unit_price}
    phm_setup: {cost: (700 + 90 + surcharge) * monitored}
    phm_infrastructure: {cost: 450 * monitored, every: year}
    phm_surcharge: {cost: surcharge * monitored, per_spare: shelf}

policy: data_driven

simulation:
  horizon: 20 * year
  replications: 20000

measures:
  cost_of: {cost_by: kind}

outputs:
  investment: phm_setup.cost + phm_infrastructure.cost + phm_surcharge.cost

objective:
  minimise: cost
