# Imperfect services after T, T * ratio, T * ratio^2, ... of operation; the N-th is a replacement.
# Failures in between get a minimal repair where the component has one.
family: sequential
per_component: true
variables:
  T: {low: 0.1 * mean_life, high: 4 * mean_life}
  ratio: {low: 0.5, high: 1}
  N: {low: 1, high: 10, integer: true}
rules:
  repair: {when: failure, do: [minimal_repair, corrective]}
  planned:
    when: {intervals: {first: T, ratio: ratio}}
    if: services < N - 1
    do: service
    else: preventive
