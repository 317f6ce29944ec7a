# Replace at failure, and everything at T, 2T, ... whatever its age.
family: block
per_component: false
variables:
  T: {low: 0.05 * shortest_life, high: 3 * longest_life}
rules:
  planned: {when: {every: T}, do: preventive}
