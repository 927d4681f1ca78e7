__version__ = "0.3.0"

EARLIER_RELEASES = ("0.1.0", "0.2.0")
"""Their records are spared what this release works out in another way. A record of any other version is not."""
