# Preventive work when the chance of having lasted since the last such work falls to R.
# Failures in between get a minimal repair where the component has one.
family: failure_limit
per_component: true
variables:
  R: {low: 0.01, high: 0.995, scale: linear}
rules:
  repair: {when: failure, do: [minimal_repair, corrective]}
  planned: {when: {reliability: R}, do: preventive}
