# The solver is picked to suit the variables.
method: auto
