"""A comparison as tables, GIS files, pictures and a report."""
