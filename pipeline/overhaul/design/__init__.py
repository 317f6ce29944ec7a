"""Design-of-experiments tables over a space of variables."""
