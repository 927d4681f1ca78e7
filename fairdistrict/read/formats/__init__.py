"""Bytes to a table. One file a format."""
