"""The lottery methods."""
