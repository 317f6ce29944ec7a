# An illustrative fleet over ten years. It needs 18 of its 20 machines. All start new, so the first
# planned replacements fall due together, and it is then that stock and crews run short.
name: fleet-spares
description: Twenty machines share a stock of spares and two crews; stock, order size and age
time_unit: hour

parameters:
  year: 8760
  crews: 2
  mean_lead_time: 30 days
  required_availability: 0.997

variables:
  stock: {low: 1, high: 20, integer: true}
  order_quantity: {low: 1, high: 16, integer: true}
  replacement_age: {low: 1000, high: 6000, unit: hour}

system:
  structure: atleast(18, machine)
  discount: {rate: 0.07, per: year}
  components:
    machine:
      count: 20
      life: {weibull: {scale: 5000, shape: 2.5}}
      downtime_cost: 60
      tasks:
        corrective:
          time: {lognormal: {mean: 60, sd: 30}}
          cost: 12000
          cost_per_time: 90
          priority: 1
        preventive:
          time: {triangular: {low: 8, mode: 12, high: 24}}
          cost_per_time: 90
          in_place: {share: 0.25, cost: 1500}
  spares:
    store:
      of: machine
      stock: stock
      reorder_level: stock - 1    # order whenever less than `stock` is on the shelf or on its way
      order_quantity: order_quantity
      lead_time: {gamma: {shape: 9, scale: mean_lead_time / 9}}
      price: 4000
      order_cost: 600
      carrying_cost: 0.25 * 4000 / year
  crews:
    fitters: {count: crews}
  charges:
    retainer: {cost: 20000 * crews, every: year}

policy:
  rules:
    planned: {when: {age: replacement_age}, do: preventive}

simulation:
  horizon: 10 * year
  replications: 200

measures:
  cost_of: {cost_by: kind}

objective:
  minimise: cost
  subject_to:
    - availability >= required_availability
