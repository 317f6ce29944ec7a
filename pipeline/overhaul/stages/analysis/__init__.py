"""What is worked out beside the answer: what drives it, and how much it moves."""
