"""Fitted equations in forms that need nothing of Overhaul. docs/equations.md has the format."""
