# The textbook second-order surface.
forms: [quadratic]
