"""The parts of the Slate and Schools pages, which take the same steps from rules to a draw."""
