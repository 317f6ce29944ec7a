# Simulated annealing.
method: annealing
