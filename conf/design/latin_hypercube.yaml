# One point in each slice of each variable. Option: points.
kind: latin_hypercube
