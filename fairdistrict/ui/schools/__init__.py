"""The parts of the Schools page."""
