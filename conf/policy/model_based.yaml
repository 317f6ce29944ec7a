# Replace when a model of the life used is `margin` short of the mean life, give or take a symmetric
# triangular error of total width `error_width`. The model knows nothing of the unit's own life.
family: model_based
per_component: true
parameters:
  error_width: 0
  missed: 0
variables:
  margin: {low: 0, high: 0.9 * mean_life}
rules:
  planned:
    when:
      warning:
        margin: margin
        error: {triangular: {low: -error_width / 2, mode: 0, high: error_width / 2}}
        missed: missed
    do: preventive
