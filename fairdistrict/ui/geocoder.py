"""Street addresses to coordinates, from the Nominatim server that the host chose.

The public server's policy asks for a named client, at most one request a second from a whole site, and no search
while someone types. So it is asked only on a button, and all visitors wait in one line.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any
from urllib.parse import urlsplit

from fairdistrict.errors import InputError
from fairdistrict.export.payload import geocoder_url
from fairdistrict.version import __version__

MOST_ADDRESSES = 5
LONGEST_ADDRESS = 300
PATIENCE_SECONDS = 10

Box = tuple[float, float, float, float]
"""West, south, east and north, in degrees."""
Address = tuple[str, float, float]
"""A name, a longitude and a latitude."""


@dataclass(frozen=True)
class Geocoder:
    url: str

    @property
    def name(self) -> str:
        """What the button calls it: the host that the address goes to."""
        return str(urlsplit(self.url).hostname)

    def find(self, address: str, box: Box) -> list[Address]:
        """The addresses in a box that match a text. Raises InputError if there are none, or no answer comes."""
        from geopy.exc import GeopyError

        west, south, east, north = box
        # The service cannot take a box that crosses the 180th meridian. The map itself refuses what lies outside.
        limits = {"viewbox": [(south, west), (north, east)], "bounded": True} if -180 <= west <= east <= 180 else {}
        try:
            found = _search_of(self.url)(address[:LONGEST_ADDRESS], exactly_one=False, limit=MOST_ADDRESSES, **limits)
            addresses = [(str(place.address), place.longitude, place.latitude) for place in found or []]
        except (GeopyError, AttributeError, LookupError, TypeError, ValueError) as error:
            # Besides its own errors, geopy lets those through that an answer of the wrong shape causes.
            raise InputError(f"No usable answer came from {self.name}. Try again later, or tap the map.") from error
        if not addresses:
            raise InputError(f"{self.name} knows no such address in this area. Add the town, or tap the map.")
        return addresses


def chosen_geocoder() -> Geocoder | None:
    """The server in FAIRDISTRICT_GEOCODER, or None if that is set and empty."""
    url = geocoder_url()
    return Geocoder(url) if url else None


@cache
def _search_of(url: str) -> Callable[..., Any]:
    """One function for each server, since it is the function that keeps the pace."""
    from geopy.extra.rate_limiter import RateLimiter  # geopy takes a while to import, and is seldom needed.
    from geopy.geocoders import Nominatim

    scheme, _, domain = url.partition("://")
    client = Nominatim(
        domain=domain.rstrip("/").removesuffix("/search"),
        scheme=scheme,
        user_agent=f"FairDistrict/{__version__}",
        timeout=PATIENCE_SECONDS,
    )
    return RateLimiter(client.geocode, min_delay_seconds=1, max_retries=0, swallow_exceptions=False)
