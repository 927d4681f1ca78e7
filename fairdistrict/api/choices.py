"""From the options' values, as a caller gave them, to Settings with every side file read."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fairdistrict.errors import InputError, ignored, listing, warn
from fairdistrict.geo.units import Units
from fairdistrict.methods import all_methods, method_named
from fairdistrict.methods.method import Method
from fairdistrict.methods.settings import Settings, refuse_idle
from fairdistrict.methods.slate.rules.file import RulesFile
from fairdistrict.methods.slate.rules.given import read_rules, with_last_layer
from fairdistrict.methods.slate.rules.sources import Sources
from fairdistrict.options.lottery import AUDIT_METHOD, AUDIT_PSI, DEFAULT_METHOD
from fairdistrict.options.reading import READING
from fairdistrict.options.sites import SITE_FILES
from fairdistrict.options.study import CHOICES, STUDY, is_given, refuse_orphans
from fairdistrict.read.columns import plain
from fairdistrict.read.formats.files import file_name
from fairdistrict.read.roles.communities import with_communities
from fairdistrict.read.roles.plans import GivenPlan, read_plan
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.roles.site_options import read_site_options
from fairdistrict.read.roles.slates import read_slate

SET_K = ("k", "sites", "slate", "current", "today", "rules")
NO_K = "Give the number of districts with -k, or a file of fixed centers with --sites."
READING_NAMES = tuple(option.name for option in READING)


def with_rules_file(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options, with those of their rules file filled in. What was given directly wins."""
    if options.get("rules") is None:
        return dict(options)
    file = RulesFile.of(options["rules"])
    own = {name: value for name, value in options.items() if is_given(value)}
    # A file that is given directly replaces the one in the rules file, and so also what is said of reading that.
    overruled = tuple(f"{'community' if name == 'communities' else name}_" for name in own if name in file.options)
    overruled += ("maps", "protect") if "slate" in own else ()
    filled = {name: value for name, value in file.options.items() if not name.startswith(overruled)}
    return {**options, **filled, **own, "rules": file}


def unread_settings(options: Mapping[str, Any], auditing: bool) -> Method:
    """Refuses whatever can be refused before any file is read. Returns the method that will be used."""
    values = _plain_values(options, auditing)
    given = [name for name, value in options.items() if is_given(value)]
    refuse_orphans(options)
    refuse_idle(method_named(values["method"]), given)
    if not auditing and not set(given) & set(SET_K):
        raise InputError(NO_K)
    if not set(given) & {"slate", "sites", "add_maps"}:
        Settings(**values)
    for option in CHOICES:
        if is_given(values[option.name]):
            option.check(values[option.name])
    return method_named(values["method"])


def units_under_rules(units: Units, options: Mapping[str, Any]) -> Units:
    """Loaded units, checked against what a rules file says of reading them, and with the communities that it names."""
    if options.get("rules") is None:
        return units
    file, source = RulesFile.of(options["rules"]), units.source
    for name in READING_NAMES:
        value = options.get(name)
        if value is None or (name.startswith("communit") and source.options.get("communities") is None):
            continue
        loaded_with = [plain(each or "") for each in (source.options.get(name), source.columns.get(name))]
        if plain(file_name(value)) not in loaded_with[: 2 if value else 1]:
            raise InputError(
                f"{file.name} has {name} = {file_name(value)!r}, and these units were loaded otherwise. "
                "Load them that way, or give the input’s path in their place."
            )
    if options.get("communities") is not None and source.options.get("communities") is None:
        details = (options.get(f"community_{detail}") for detail in ("column", "layer", "crs"))
        bare = replace(units, grouping=None)
        units = with_communities(bare, SideFile("community", options["communities"], *details))
        warn(units.source.warnings[len(source.warnings) :])
    return with_last_layer(units, file)


def settings_from(units: Units, options: Mapping[str, Any], given: GivenPlan | None = None) -> Settings:
    """With rules, ``options`` come from :func:`with_rules_file`, and ``units`` from :func:`units_under_rules`."""
    values = _plain_values(options, auditing=given is not None)
    refuse_another_k(given, values["k"], "The rules are")
    site_files = {option.name: options.get(option.name) for option in SITE_FILES}
    values["trips"] = options.get("trips") or read_site_options(units, **site_files)  # A page has read them already.
    if options.get("slate") is not None:
        values["slate"] = read_slate(units, options["slate"], options.get("slate_graph"))
    if options.get("add_maps") is not None:
        values["add_maps"] = read_slate(units, options["add_maps"])
    for name in ("current", "today"):
        if options.get(name) is not None:
            values[name] = read_plan(units, _side_file(options, name))
    file = None if options.get("rules") is None else RulesFile.of(options["rules"])
    values["k"] = given.plan.k if given else values["k"] or _implied_k(values, file)
    if file is not None:
        sites, today = values["trips"] and values["trips"].sites, values.get("today") or values.get("current")
        sites_file = _side_file(options, "sites") if options.get("sites") else None
        values["rules"] = read_rules(file, Sources(units, values["k"], file.find, today, sites, sites_file))
    settings = Settings(**values)
    warn(
        ignored(STUDY[name].flag, why) for name, why in _without_effect(settings).items() if is_given(options.get(name))
    )
    refuse_reasons_without_strikes(settings)
    if settings.protect and units.grouping is None:
        # The record and the captions must say what was really protected.
        if values["protect"] not in (None, "neighbors"):
            warn(["This data names no communities, so the slate protects neighbors. Name some with --communities."])
        return replace(settings, protect="neighbors")
    return settings


def _without_effect(settings: Settings) -> dict[str, str]:
    """The options that were always accepted with these settings, and so are not refused. Each has the reason."""
    reasons: dict[str, str] = {}
    if settings.sites is None:
        reasons |= dict.fromkeys(["sites_column", "sites_layer", "sites_crs"], "there are no --sites")
    else:
        reasons["solver"] = "the sites are the centers"
    if not settings.algorithm.uses_solver:
        reasons["solver"] = f"the {settings.method} method uses no k-center solver"
    if settings.algorithm.odds.counted:
        reasons["draws"] = "a slate’s chances are counted over its maps, whose number is --maps"
    return reasons


def refuse_another_k(audited: GivenPlan | None, k: int | None, subject: str) -> None:
    if audited and k not in (None, audited.plan.k):
        raise InputError(
            f"{subject} for {k:,} districts, and {audited.name} has {audited.plan.k:,}. Audit a plan with as many."
        )


def refuse_reasons_without_strikes(settings: Settings) -> None:
    unstruck = sorted({number for numbers, _, _ in settings.strike_reason for number in numbers} - {*settings.strike})
    if unstruck:
        raise InputError(f"There is a reason for striking map {listing(unstruck)}, but no strike. Add it to --strike.")


def _side_file(options: Mapping[str, Any], name: str) -> SideFile:
    return SideFile(name, options[name], *(options.get(f"{name}_{detail}") for detail in ("column", "layer", "crs")))


def _implied_k(values: Mapping[str, Any], rules: RulesFile | None) -> int:
    """From the sites, the given maps, the rules, or a plan: the first of these that there is."""
    counts = [values["trips"] and len(values["trips"].sites), values.get("slate") and values["slate"].k]
    counts += [rules and rules.implied_k, *(values[name].plan.k for name in ("current", "today") if name in values)]
    k = next(filter(None, counts), None)
    if k is None:
        raise InputError(f"{NO_K} A rules file can have a line such as k = 7.")
    return k


def _plain_values(options: Mapping[str, Any], auditing: bool) -> dict[str, Any]:
    values: dict[str, Any] = {option.name: options.get(option.name) for option in CHOICES}
    implying = [name for name in ("slate", "rules") if options.get(name) is not None]
    if values["method"] is None and implying:
        values["method"] = next(method.name for method in all_methods() if implying[0] in method.takes)
    if values["method"] is None:
        values["method"] = AUDIT_METHOD if auditing else DEFAULT_METHOD
    has_scale = values["psi"] is not None or values["delta_km"] is not None
    if auditing and not has_scale and "psi" in method_named(values["method"]).takes:
        values["psi"] = AUDIT_PSI
    return values
