"""The lottery methods. Each is one object that answers for itself: nothing outside this folder asks which it has.

To add one, subclass :class:`fairdistrict.methods.method.Method` in a new file, and give it a line in METHODS.
"""

from pkgutil import resolve_name
from typing import TYPE_CHECKING

from fairdistrict.options.checks import one_of

if TYPE_CHECKING:
    from fairdistrict.methods.method import Method

METHODS = {
    "carve": "fairdistrict.methods.guaranteed:Carve",
    "shift": "fairdistrict.methods.guaranteed:Shift",
    "balanced": "fairdistrict.methods.balanced:Balanced",
    "slate": "fairdistrict.methods.slate.method:SlateMethod",
}
"""Where each method's class is. It is imported on first use, so that listing the names costs nothing."""


def method_named(name: str) -> "Method":
    return resolve_name(METHODS[one_of("method", name, METHODS)])(name)


def all_methods() -> list["Method"]:
    return [method_named(name) for name in METHODS]
