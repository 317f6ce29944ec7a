"""A Gaussian process for steering a search, which knows how its points share their noise."""
