# Replace at age T, or from age X on when another unit fails. The opportunity uses the component's
# `opportunistic` task, with its own time and price, where it has one.
family: opportunistic
per_component: true
variables:
  T: {low: 0.05 * mean_life, high: 3 * mean_life}
  X: {low: 0, high: 3 * mean_life}
subject_to:
  - X <= T
rules:
  planned: {when: {age: T}, do: preventive}
  opportunity: {when: failure, of: all, if: working and age >= X, do: [opportunistic, preventive], to: all}
