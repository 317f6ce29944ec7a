# The classic method: one design, one fit, one optimisation.
rounds: 1
