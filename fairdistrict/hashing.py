"""The one way in which a value is fingerprinted. docs/public-draw.md states it, and it never changes."""

import hashlib
import json
from typing import Any


def json_sha256(value: Any) -> str:
    """The SHA-256 of JSON with sorted keys, no spaces, non-ASCII letters escaped, and no needless decimals."""
    text = json.dumps(without_needless_decimals(value), sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def arrays_sha256(*arrays: Any) -> str:
    """The SHA-256 of arrays of whole numbers: each one's length and then its entries, as 64-bit little-endian."""
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(array.size.to_bytes(8, "little"))
        digest.update(array.astype("<i8").tobytes())
    return digest.hexdigest()


def without_needless_decimals(value: Any) -> Any:
    """Many JSON tools rewrite 1.0 as 1, which must not change a hash."""
    if isinstance(value, dict):
        return {key: without_needless_decimals(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [without_needless_decimals(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
