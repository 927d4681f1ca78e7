"""Fixed sites and the trips to them, in plain words."""

from fairdistrict.study.comparison import Comparison


def site_sentences(comparison: Comparison) -> list[str]:
    trips = comparison.settings.trips
    if trips is None:
        return []
    classic, fair = (trips.mean(plan.labels) for plan in (comparison.classic, comparison.fair))
    return [f"The mean trip is {fair:,.2f} {trips.unit}, against {classic:,.2f} under the classic map (both exact)."]


def site_caveats(comparison: Comparison) -> list[str]:
    sites = comparison.settings.sites
    if sites and sites.capacity and not comparison.slate:
        return ["This method ignores the sites’ capacities. A slate keeps to them."]
    return []
