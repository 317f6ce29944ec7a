# Every combination of the levels. Option: levels.
kind: full_factorial
