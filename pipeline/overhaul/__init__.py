"""Design-space studies of maintenance."""
