"""The verbs on results that are stored: status, unlock, export and merge."""
