"""Who gets separated when districts are drawn? Classic and fair districts, side by side."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fairdistrict.errors import FairDistrictWarning, InputError
from fairdistrict.version import __version__

if TYPE_CHECKING:
    from fairdistrict.api import (
        Study,
        audit,
        compare,
        draw,
        fairest_psi,
        load,
        replay,
        show,
        smallest_psi,
        vary_k,
        vary_psi,
    )
    from fairdistrict.cluster.estimators import FairKCenter, KCenter

__all__ = [
    "FairDistrictWarning",
    "FairKCenter",
    "InputError",
    "KCenter",
    "Study",
    "__version__",
    "audit",
    "compare",
    "draw",
    "fairest_psi",
    "load",
    "replay",
    "show",
    "smallest_psi",
    "vary_k",
    "vary_psi",
]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `fairdistrict --help` does not wait for SciPy.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = "cluster.estimators" if name.endswith("KCenter") else "api"
    return getattr(import_module(f"fairdistrict.{home}"), name)


def __dir__() -> list[str]:
    return __all__
