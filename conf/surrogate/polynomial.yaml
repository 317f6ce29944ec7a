# Polynomials only.
forms: [linear, quadratic, cubic]
