# The middles of the edges, for three variables or more.
kind: box_behnken
