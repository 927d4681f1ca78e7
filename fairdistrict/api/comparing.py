"""The two ways to make a study: ``compare`` and ``audit``."""

from collections.abc import Mapping, Sequence
from typing import Any

from fairdistrict.api.choices import (
    READING_NAMES,
    refuse_another_k,
    settings_from,
    units_under_rules,
    unread_settings,
    with_rules_file,
)
from fairdistrict.api.drafts import from_draft, is_record
from fairdistrict.api.loading import load
from fairdistrict.api.saving import Saving
from fairdistrict.api.study import Study
from fairdistrict.errors import warn
from fairdistrict.geo.units import Units
from fairdistrict.options.lottery import PLAN
from fairdistrict.options.option import documents
from fairdistrict.options.saving import SAVE_DEFAULTS
from fairdistrict.options.study import STUDY
from fairdistrict.present.caveats import caveats
from fairdistrict.read.formats.files import File
from fairdistrict.read.roles.plans import read_plan
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.study.workbench import Workbench


@documents([*STUDY.values(), *SAVE_DEFAULTS])
def compare(
    units: Units | File,
    k: int | None = None,
    *,
    psi: float | None = None,
    delta_km: float | None = None,
    method: str | None = None,
    solver: str | None = None,
    seed: str | int | None = None,
    draws: int | None = None,
    sites: File | None = None,
    sites_column: str | None = None,
    sites_layer: str | None = None,
    sites_crs: str | None = None,
    tally: Sequence[str] | str = (),
    seed_source: str | None = None,
    maps: int | None = None,
    max_spread: float | str | None = None,
    protect: str | None = None,
    current: File | None = None,
    current_column: str | None = None,
    current_layer: str | None = None,
    current_crs: str | None = None,
    slate: Any = None,
    slate_graph: File | None = None,
    strike: Sequence[int] | str = (),
    pick: int | None = None,
    votes: Sequence[str] | str | None = None,
    group: Sequence[str] | str = (),
    capacity: str | float | None = None,
    min_fill: float | str | None = None,
    max_fill: float | str | None = None,
    max_detour: float | str | None = None,
    max_trip: float | None = None,
    distances: File | None = None,
    trip_column: str | None = None,
    trip_unit: str | None = None,
    roads: File | None = None,
    travel: str | None = None,
    roads_layer: str | None = None,
    roads_crs: str | None = None,
    zones_only: bool | None = None,
    blocks: File | bool | None = None,
    rules: File | Mapping[str, Any] | None = None,
    today: File | None = None,
    today_column: str | None = None,
    today_layer: str | None = None,
    today_crs: str | None = None,
    add_maps: Any = None,
    title: str | None = None,
    organizer: str | None = None,
    contact: str | None = None,
    strike_reason: Sequence[Any] | str = (),
) -> Study:
    """Draw the classic plan, and one draw of a lottery around it.

    The methods are "carve" and "shift", which have the paper's guarantee; "balanced", with nearly equal populations;
    and "slate", a published list of sound maps. An option that means nothing for the method is refused. For New York
    City a slate takes most of a minute, and the others a few seconds.

    Parameters
    ----------
    units : Units, str, path or DataFrame
        From :func:`load`, or else anything that it takes, which is loaded with no options.
    {options}

    Returns
    -------
    Study
        Its tables are computed when they are first used.

    Raises
    ------
    InputError
        If a file or an option cannot be used, or no map can meet the limits.

    Warns
    -----
    FairDistrictWarning
        For anything that was assumed, or that deserves a look before the result is quoted.

    Examples
    --------
    >>> study = compare("zip:ri", k=4, psi=0.25, seed="2026-11-03")
    >>> bool((study.pairs.probability <= study.pairs.bound).all())
    True
    """
    return study_of(units, _options_among(locals()), zones_only, blocks)


@documents([*PLAN, *STUDY.values(), *SAVE_DEFAULTS])
def audit(
    units: Units | File,
    plan: File,
    *,
    plan_column: str | None = None,
    plan_layer: str | None = None,
    plan_crs: str | None = None,
    psi: float | None = None,
    delta_km: float | None = None,
    method: str | None = None,
    solver: str | None = None,
    seed: str | int | None = None,
    draws: int | None = None,
    tally: Sequence[str] | str = (),
    sites: File | None = None,
    sites_column: str | None = None,
    sites_layer: str | None = None,
    sites_crs: str | None = None,
    seed_source: str | None = None,
    maps: int | None = None,
    max_spread: float | str | None = None,
    protect: str | None = None,
    current: File | None = None,
    current_column: str | None = None,
    current_layer: str | None = None,
    current_crs: str | None = None,
    slate: Any = None,
    slate_graph: File | None = None,
    strike: Sequence[int] | str = (),
    pick: int | None = None,
    votes: Sequence[str] | str | None = None,
    group: Sequence[str] | str = (),
    capacity: str | float | None = None,
    min_fill: float | str | None = None,
    max_fill: float | str | None = None,
    max_detour: float | str | None = None,
    max_trip: float | None = None,
    distances: File | None = None,
    trip_column: str | None = None,
    trip_unit: str | None = None,
    roads: File | None = None,
    travel: str | None = None,
    roads_layer: str | None = None,
    roads_crs: str | None = None,
    zones_only: bool | None = None,
    blocks: File | bool | None = None,
    rules: File | Mapping[str, Any] | None = None,
    today: File | None = None,
    today_column: str | None = None,
    today_layer: str | None = None,
    today_crs: str | None = None,
    add_maps: Any = None,
    title: str | None = None,
    organizer: str | None = None,
    contact: str | None = None,
    strike_reason: Sequence[Any] | str = (),
) -> Study:
    """Hold a plan that someone else drew up to a lottery with as many districts.

    It costs what :func:`compare` does, and then ``draws`` draws, which take about 0.1 s each under "balanced" for
    New York City. A rank among these maps is no p-value, and proves no intent.

    Parameters
    ----------
    units : Units, str, path or DataFrame
        From :func:`load`, or else anything that it takes, which is loaded with no options.
    {options}

    Returns
    -------
    Study
        With the plan as "audited" beside "classic" and "fair", and the tables whose names begin with ``audit_``.

    Raises
    ------
    InputError
        If a file or an option cannot be used, or the plan is not one of these units.

    Warns
    -----
    FairDistrictWarning
        As :func:`compare` does, and if the maps have fewer districts with a group in the majority than the plan.

    Examples
    --------
    >>> study = audit("zip:ri", "county", method="shift", draws=20)
    >>> study.summary["audited"]["districts"], study.summary["audited"]["communities_split"]
    (5, 0)
    """
    options = _options_among(locals())
    return study_of(units, options, zones_only, blocks, SideFile("plan", plan, plan_column, plan_layer, plan_crs))


def study_of(
    source: Units | File,
    options: Mapping[str, Any],
    zones_only: bool | None,
    blocks: File | bool | None,
    plan: SideFile | None = None,
) -> Study:
    """``options`` may also say how to read a ``source`` that is not loaded yet. ``plan`` makes it an audit."""
    options = with_rules_file(options)
    if is_record(options.get("slate")):
        bench, settings = from_draft(source, options)
        given = read_plan(bench.units, plan) if plan else None
        refuse_another_k(given, settings.k, "The draft is")
    else:
        unread_settings(options, auditing=plan is not None)
        if not isinstance(source, Units):
            source = load(source, **{name: options.pop(name) for name in READING_NAMES if name in options})
        bench = Workbench(units_under_rules(source, options))
        given = read_plan(bench.units, plan) if plan else None
        settings = settings_from(bench.units, options, given)
    saving = Saving.checked(bench.units, settings, zones_only, blocks)
    comparison = bench.compare(settings, given)
    warn(caveats(comparison))
    return Study(bench, comparison, saving)


def _options_among(arguments: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in arguments.items() if name in STUDY}
