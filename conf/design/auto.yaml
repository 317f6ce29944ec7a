# The centre, the middle of each face and a Sobol sequence; a small discrete space in full.
kind: auto
