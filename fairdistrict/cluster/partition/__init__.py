"""Connected districts of given sizes: power diagrams, and the search for a slate."""
