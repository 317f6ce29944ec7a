"""Search by simulating candidates, for spaces that no surface describes or that need none."""
