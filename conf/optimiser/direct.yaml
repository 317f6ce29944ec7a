# Simulate candidates and compare them, with no surface: a race, or a GA and then a climb.
method: direct
