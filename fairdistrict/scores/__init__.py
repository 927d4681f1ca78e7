"""A plan to numbers."""
