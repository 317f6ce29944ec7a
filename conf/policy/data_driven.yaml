# Replace on a warning from the unit's own data, which comes `distance` before its failure, give or
# take a symmetric triangular error of total width `error_width`. A share `missed` never comes.
family: data_driven
per_component: true
parameters:
  error_width: 0
  missed: 0
variables:
  distance: {low: 0, high: 0.5 * mean_life}
rules:
  planned:
    when:
      warning:
        distance: distance
        error: {triangular: {low: -error_width / 2, mode: 0, high: error_width / 2}}
        missed: missed
    do: preventive
