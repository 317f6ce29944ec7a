"""Response surfaces: candidate equations and the choice among them."""
