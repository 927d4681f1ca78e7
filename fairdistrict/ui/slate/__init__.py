"""The parts of the Slate page. Those that take a Comparison work for any slate, with fixed sites too."""
