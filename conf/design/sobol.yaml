# A scrambled Sobol sequence: more points keep the earlier ones. Option: points.
kind: sobol
