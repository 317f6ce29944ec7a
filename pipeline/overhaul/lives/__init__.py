"""Lives from field data: reading a failure log, and fitting laws to it."""
