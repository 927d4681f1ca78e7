"""Users' files, the Census Bureau's and the bundled data sets, as geo objects."""
