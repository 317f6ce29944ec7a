# Screening: the main effects of n variables from about n + 1 points at their bounds.
kind: plackett_burman
