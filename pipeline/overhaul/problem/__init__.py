"""From a checked study to what the stages take: a space, a simulator, measures and a goal."""
