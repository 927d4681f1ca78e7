"""Fixed sites and the trips to them, in plain words."""

import math

import numpy as np

from fairdistrict.errors import listing
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.trips import Trips
from fairdistrict.present.narrative import fair_called
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.site_tables import certain_share, least_mean_trip, trips_of
from fairdistrict.wording import percent


def trip_text(length: float, unit: str, is_bound: bool = False) -> str:
    """A trip with its unit. A bound is rounded down, so that it stays one."""
    decimals = 3 if length < 10 else 2
    shown = math.floor(length * 10**decimals) / 10**decimals if is_bound else length
    return f"{shown:,.{decimals}f} {unit}"


def fill_text(share: float) -> str:
    """Only a site that is exactly full is called 100% full."""
    tenths = round(share * 1000)
    if tenths == 1000 and abs(share - 1) > 1e-12:
        tenths += 1 if share > 1 else -1
    return f"{tenths / 10:,g}%"


def site_sentences(comparison: Comparison) -> list[str]:
    """Which sites are used, how long the trips are, how full the sites get, and whose site is certain."""
    if comparison.base.trips is None:
        return []
    told = [kept_sentence, trips_sentence, bound_sentence, fill_sentence, certainty_sentence]
    return [sentence for tell in told if (sentence := tell(comparison))]


def kept_sentence(comparison: Comparison) -> str:
    trips = trips_of(comparison)
    if trips.chosen_from is None:
        return ""
    return (
        f"Of the {len(trips.chosen_from.sites):,} sites, these were kept to make the longest trip least: "
        f"{listing(trips.sites.names, 30)}."
    )


def trips_sentence(comparison: Comparison) -> str:
    trips = trips_of(comparison)

    def lengths(plan: Plan) -> list[str]:
        return [trip_text(measure(plan.labels), trips.unit) for measure in (trips.mean, trips.longest)]

    (mean, longest), (fair_mean, fair_longest) = lengths(comparison.classic), lengths(comparison.fair)
    return (
        f"{'In straight lines, the' if trips.is_straight else 'The'} classic map’s mean trip is {mean} and its longest "
        f"{longest}; in {fair_called(comparison)} they are {fair_mean} and {fair_longest} (all exact)."
    )


def bound_sentence(comparison: Comparison) -> str:
    """The slate's mean trips, beside the least that the capacities allow."""
    trips, slate, bound = trips_of(comparison), comparison.slate, least_mean_trip(comparison)
    told = []
    if slate:
        means = slate.maps.own_figures()["mean_trip"][slate.rows]
        average, most = (trip_text(value, trips.unit) for value in (means.mean(), means.max()))
        told.append(f"Over the maps in the draw, the mean trip averages {average}, and is at most {most}.")
    if bound is not None:
        over = ""
        if slate and bound > 0 and means.mean() >= bound:
            over = f", and that average is {percent(means.mean() / bound - 1)} above it"
        floor = trip_text(bound, trips.unit, is_bound=True)
        told.append(f"No plan within the capacities has a mean trip below {floor} (a bound){over}.")
    return " ".join(told)


def fill_sentence(comparison: Comparison) -> str:
    trips, slate = trips_of(comparison), comparison.slate
    if trips.sites.capacity is None:
        return ""
    if slate:
        fill = slate.maps.population[slate.rows] / trips.sites.capacity
        return (
            f"In every map in the draw, each site is between {fill_text(fill.min())} and {fill_text(fill.max())} full."
        )
    return (
        f"The fullest site is {_fullest(trips, comparison.classic)} in the classic map, and "
        f"{_fullest(trips, comparison.fair)} in {fair_called(comparison)}."
    )


def _fullest(trips: Trips, plan: Plan) -> str:
    fill = plan.population / np.array(trips.sites.capacity)
    return f"{trips.sites.names[fill.argmax()]}, at {fill_text(fill.max())} of its capacity"


def certainty_sentence(comparison: Comparison) -> str:
    share = certain_share(comparison)
    if share is None:
        return ""
    rest = "" if share == 1 else " The draw decides for the rest."
    return f"For {percent(share)} of the people the site is certain: it is the same in every map (exact).{rest}"


def site_caveats(comparison: Comparison) -> list[str]:
    trips = comparison.base.trips
    if trips is None or trips.sites.capacity is None or comparison.slate:
        return []
    over = [int((plan.population > trips.sites.capacity).sum()) for plan in (comparison.classic, comparison.fair)]
    return [
        f"This method ignores capacities: the classic map overfills {over[0]:,} of the sites, and "
        f"{fair_called(comparison)} {over[1]:,}. To keep to them, use --method slate."
    ]
