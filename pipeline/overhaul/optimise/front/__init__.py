"""Pareto fronts: the search where a study has several objectives."""
