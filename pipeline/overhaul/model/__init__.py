"""What a system and a policy are, and their translation into the engine's tables."""
