# A two-level fraction. Options: resolution or generators.
kind: fractional_factorial
