"""Data sets by name: bundled, or downloaded."""
