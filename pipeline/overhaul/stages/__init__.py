"""The stages that the verbs share: from a bound problem to stored sums, and on to a result."""
