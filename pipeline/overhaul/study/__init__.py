"""Reading and checking a study: composition, schema and expressions."""
