"""The verb `compare`: several studies, each optimised, then confirmed and ranked together."""
