"""What a reader must know before quoting a comparison: what is unusual about it, and what always holds."""

from collections.abc import Iterator

import numpy as np

from fairdistrict.errors import counted, listing
from fairdistrict.geo.communities import MOST_BALLS
from fairdistrict.present import audit, sites
from fairdistrict.present.narrative import NO_NEIGHBORS, fair_called
from fairdistrict.seeds import seed_notes
from fairdistrict.study.comparison import Comparison
from fairdistrict.wording import distance

NO_PROOF = (
    "This is a comparison with {} that know nothing of law, race or parties. "
    "It is no proof of intent or of unlawfulness."
)
NO_PROOF_OF_GIVEN = "This is a comparison with the maps of {} alone. It is no proof of intent or of unlawfulness."
PLAN_NOTES = {
    ("nyc", "council_2023"): (
        "The 2023 council map’s spread of 7% here does not show that it breaks the city charter’s 5% cap. The charter "
        "counts people in prison at their homes, and this data does not."
    ),
    ("nyc", "council_2013"): "The 2013 council map was drawn for the 2010 Census, and is measured here by 2020’s.",
}
"""For a bundled plan, by data set and column: what its figures would otherwise be taken to mean."""


def caveats(comparison: Comparison) -> list[str]:
    """What is unusual about this result."""
    settings, given = comparison.settings, comparison.given
    files = [
        file
        for file in (settings.sites, settings.trips, settings.current, settings.today, settings.rules, given)
        if file
    ]
    notes = [
        *seed_notes(settings.seed),
        *audit.audit_caveats(comparison),
        *(warning for file in files for warning in file.warnings),
        *comparison.base.caveats(settings, comparison.fair),
        *_broken_districts(comparison),
        *sites.site_caveats(comparison),
    ]
    if len(comparison.units.neighbors.pairs) == 0 and len(comparison.units.places) > 1:
        notes.append(f"{NO_NEIGHBORS} If the units' shapes lie far apart, give their points instead.")
    # A few tiny parks matter only in the list of communities. If most are too small, every figure is in doubt.
    if comparison.communities.too_small.mean() > 0.5:
        notes += too_small_note(comparison)
    return list(dict.fromkeys(notes))


def _broken_districts(comparison: Comparison) -> Iterator[str]:
    for name, plan in comparison.plans.items():
        subject = fair_called(comparison) if name == "fair" else f"the {name} plan"
        names = np.array(plan.names or plan.districts)
        empty, scattered = names[plan.population == 0], names[plan.parts > 1]
        if len(empty) and comparison.settings.sites and name == "classic" and not comparison.slate:
            yield f"No one is nearest to these sites, which stay in the draw: {listing(empty)}."
        elif len(empty):
            yield f"In {subject}, {counted(len(empty), 'district')} came out empty: {listing(empty)}."
        if len(scattered) and name == "audited" and comparison.units.polygons is None:
            yield (
                f"Judged by the units’ points, the audited plan has {counted(len(scattered), 'district')} in parts: "
                f"{listing(scattered)}. Their real boundaries may well join up, through land where nobody lives."
            )
        elif len(scattered):
            yield f"In {subject}, {counted(len(scattered), 'district')} came out in parts: {listing(scattered)}."


def too_small_note(comparison: Comparison) -> list[str]:
    """Goes with a list of the communities."""
    grouping, small = comparison.units.grouping, int(comparison.communities.too_small.sum())
    if grouping is None or not small:
        return []
    return [
        "Too small for this data, with fewer than two inhabited units: "
        f"{counted(small, grouping.noun, grouping.plural)}."
    ]


def plan_notes(comparison: Comparison) -> list[str]:
    """Goes wherever a bundled plan's figures show."""
    keys = [
        (comparison.units.source.name, plan.name)
        for plan in (comparison.given, comparison.settings.current, comparison.settings.today)
        if plan
    ]
    return [PLAN_NOTES[key] for key in dict.fromkeys(keys) if key in PLAN_NOTES]


def fine_print(comparison: Comparison) -> list[str]:
    """What holds for every result of this kind. In an audit, the first note says what it does not prove."""
    settings, units = comparison.settings, comparison.units
    notes = []
    if comparison.given and settings.given_maps:
        notes.append(NO_PROOF_OF_GIVEN.format(settings.given_maps))
    elif comparison.given:
        notes.append(NO_PROOF.format(settings.algorithm.maps_called))
    notes += [*plan_notes(comparison), *comparison.base.fine_print(settings)]
    # A bundled data set has its populations without any column.
    if "population" not in units.source.columns and (units.population == 1).all():
        notes.append("No population column was read, so every unit counts 1: “people” here means units.")
    if units.grouping is None:
        which = "each place" if len(units.places) <= MOST_BALLS else f"{MOST_BALLS:,} places, taken evenly by id"
        notes.append(
            f"This data names no communities, so they are the paper’s: balls of a quarter of the largest radius "
            f"({distance(comparison.base.ball_radius)}) round {which}."
        )
    if units.polygons is None:
        notes.append("The units are points, so shapes and shape scores rest on Voronoi cells, not on real boundaries.")
    return notes
