# Replace at T, 2T, ...; a failure in between gets a minimal repair.
family: periodic_minimal_repair
per_component: true
variables:
  T: {low: 0.05 * mean_life, high: 10 * mean_life}
rules:
  repair: {when: failure, do: minimal_repair}
  planned: {when: {every: T}, do: preventive}
