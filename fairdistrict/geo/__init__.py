"""Units, cells, neighbors, communities, plans and scores."""
