# Replace at failure, or on reaching operating age T.
family: age
per_component: true
variables:
  T: {low: 0.05 * mean_life, high: 3 * mean_life}
rules:
  planned: {when: {age: T}, do: preventive}
