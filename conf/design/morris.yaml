# Screening that also shows curves and interactions. Options: trajectories, levels.
kind: morris
