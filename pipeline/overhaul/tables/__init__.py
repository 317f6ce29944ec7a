"""Tables as people save them, in CSV and xlsx: the one reader for all that Overhaul takes."""
