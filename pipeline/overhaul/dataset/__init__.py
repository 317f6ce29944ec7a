"""Stored batch sums, and the estimates drawn from them."""
