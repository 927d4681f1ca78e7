"""A table to units, communities, sites or plans."""
