"""Solvers on the surfaces, and the rounds of the search around them."""
