# A genetic algorithm.
method: ga
