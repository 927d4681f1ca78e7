"""From the options' values, as a caller gave them, to Settings with every side file read."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fairdistrict.api.sites import site_settings
from fairdistrict.errors import InputError, ignored, warn
from fairdistrict.geo.units import Units
from fairdistrict.methods import all_methods, method_named
from fairdistrict.methods.method import Method
from fairdistrict.methods.settings import Settings, refuse_idle
from fairdistrict.options.lottery import AUDIT_METHOD, AUDIT_PSI, DEFAULT_METHOD
from fairdistrict.options.study import CHOICES, STUDY, is_given, refuse_orphans
from fairdistrict.read.roles.plans import GivenPlan, read_plan
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.roles.slates import read_slate

SET_K = ("k", "sites", "slate", "current")


def unread_settings(options: Mapping[str, Any], auditing: bool) -> Method:
    """Refuses whatever can be refused before any file is read. Returns the method that will be used."""
    values = _plain_values(options, auditing)
    refuse_orphans(options)
    refuse_idle(method_named(values["method"]), [name for name, value in options.items() if is_given(value)])
    if not auditing and not any(is_given(options.get(name)) for name in SET_K):
        raise InputError("Give the number of districts with -k, or a file of fixed centers with --sites.")
    if options.get("slate") is None and options.get("sites") is None:
        Settings(**values)
    for option in CHOICES:
        if is_given(values[option.name]):
            option.check(values[option.name])
    return method_named(values["method"])


def settings_from(units: Units, options: Mapping[str, Any], given: GivenPlan | None = None) -> Settings:
    values = _plain_values(options, auditing=given is not None)
    if given:
        values["k"] = given.plan.k
    values |= site_settings(units, {**options, **values})
    if options.get("slate") is not None:
        values["slate"] = read_slate(units, options["slate"], options.get("slate_graph"))
    if options.get("current") is not None:
        details = (options.get(f"current_{detail}") for detail in ("column", "layer", "crs"))
        values["current"] = read_plan(units, SideFile("current", options["current"], *details))
    if values["k"] is None:
        values["k"] = values["slate"].k if "slate" in values else values["current"].plan.k
    settings = Settings(**values)
    warn(
        ignored(STUDY[name].flag, why) for name, why in _without_effect(settings).items() if is_given(options.get(name))
    )
    if settings.protect and units.grouping is None:
        # The record and the captions must say what was really protected.
        if values["protect"] not in (None, "neighbors"):
            warn(["This data names no communities, so the slate protects neighbors. Name some with --communities."])
        return replace(settings, protect="neighbors")
    return settings


def _without_effect(settings: Settings) -> dict[str, str]:
    """The options that were always accepted with these settings, and so are not refused. Each has the reason."""
    reasons = {}
    if settings.sites is None:
        reasons |= dict.fromkeys(["sites_column", "sites_layer", "sites_crs"], "there are no --sites")
    else:
        reasons["solver"] = "the sites are the centers"
    if not settings.algorithm.uses_solver:
        reasons["solver"] = f"the {settings.method} method uses no k-center solver"
    if settings.algorithm.odds.counted:
        reasons["draws"] = "a slate’s chances are counted over its maps, whose number is --maps"
    return reasons


def _plain_values(options: Mapping[str, Any], auditing: bool) -> dict[str, Any]:
    values: dict[str, Any] = {option.name: options.get(option.name) for option in CHOICES}
    if values["method"] is None and options.get("slate") is not None:
        values["method"] = next(method.name for method in all_methods() if "slate" in method.takes)
    if values["method"] is None:
        values["method"] = AUDIT_METHOD if auditing else DEFAULT_METHOD
    has_scale = values["psi"] is not None or values["delta_km"] is not None
    if auditing and not has_scale and "psi" in method_named(values["method"]).takes:
        values["psi"] = AUDIT_PSI
    return values
