# The experiment of Sung (2008) on case A7: one design, one fit, and the fit's error at new points.
# The other two designs:
#   design=central_composite design.star=inscribed
#   design=table design.file=opportunistic-grid.csv
defaults:
  - opportunistic

name: opportunistic-experiment
description: How well one Box-Behnken, central composite or custom design predicts new points

variables:
  X_A: {low: 50}

design: box_behnken

surrogate:
  test_points: 50

optimiser:
  rounds: 1
