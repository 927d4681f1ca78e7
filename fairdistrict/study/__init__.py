"""Comparisons, trade-offs, audits and replays: what pages and commands both call."""
