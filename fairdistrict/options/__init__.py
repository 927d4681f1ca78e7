"""Every option, declared once. The command's flags, the docstrings, the URL, cache keys and the record follow.

Nothing here imports NumPy or pandas, so that ``fairdistrict --help`` is instant.
"""
