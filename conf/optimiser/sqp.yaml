# Multistart sequential quadratic programming.
method: sqp
