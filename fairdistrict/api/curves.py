"""What fairness costs as ψ or k varies, and which ψ meets a goal."""

from collections.abc import Sequence

import pandas as pd

from fairdistrict.api.study import Study
from fairdistrict.errors import InputError, listing
from fairdistrict.limits import MAX_K
from fairdistrict.study import tradeoff


def vary_psi(study: Study) -> pd.DataFrame:
    """Measure the classic plan, and then the lottery at each of 17 values of ψ from 1/64 to 4.

    Parameters
    ----------
    study : Study
        Its data, k and method are kept. The method must have a ψ.

    Returns
    -------
    DataFrame
        18 rows: ``method, k, psi, radius_km, radius_std_error, radius_low_km, radius_high_km, districts,
        population_spread, worst_close_pair, worst_close_pair_std_error, worst_community, expected_splits, draws``.
        Radii, districts and spreads are means of sampled draws; the low and high radii are their 10th and 90th
        percentiles.

    Examples
    --------
    >>> from fairdistrict import compare
    >>> vary_psi(compare("zip:ri", k=4)).method.unique().tolist()
    ['classic', 'carve']
    """
    settings = study._comparison.settings
    return tradeoff.table(list(tradeoff.along_psi(study._bench, settings, [settings.method])))


def vary_k(study: Study, ks: Sequence[int] | None = None) -> pd.DataFrame:
    """Measure the classic plan and the lottery at each of several k. Each costs a new classic plan, or a new slate.

    Parameters
    ----------
    study : Study
        Its data, ψ, method and communities are kept. It must have neither fixed sites nor given maps.
    ks : list of int, optional
        By default about ten values, from half to twice the study's.

    Returns
    -------
    DataFrame
        Two rows for each k, with the columns of :func:`vary_psi`.

    Examples
    --------
    >>> from fairdistrict import compare
    >>> vary_k(compare("zip:ri", k=4), [2, 3]).k.tolist()
    [2, 2, 3, 3]
    """
    settings = study._comparison.settings
    most = min(MAX_K, len(study._bench.units.places))
    ks = tradeoff.nearby_ks(settings.k, most) if ks is None else list(ks)
    return tradeoff.table(list(tradeoff.along_k(study._bench, settings, ks)))


def fairest_psi(study: Study, radius_km: float) -> float | None:
    """Find the ψ that gives close neighbors the lowest worst chance, within a budget for the radius.

    Parameters
    ----------
    study : Study
        As for :func:`vary_psi`, whose values of ψ are tried.
    radius_km : float
        The most that the largest radius may average over sampled draws.

    Returns
    -------
    float or None
        None if no ψ is within the budget.

    Examples
    --------
    >>> from fairdistrict import compare
    >>> print(fairest_psi(compare("zip:ri", k=4), radius_km=0.001))
    None
    """
    return tradeoff.fairest_within(study._bench, study._comparison.settings, radius_km)


def smallest_psi(study: Study, community: str, probability: float) -> float | None:
    """Find the smallest ψ that keeps a community whole with some probability.

    Parameters
    ----------
    study : Study
        As for :func:`vary_psi`, whose values of ψ are tried in turn, since a chance is not monotone in ψ.
    community : str
        A name from ``study.communities``.
    probability : float
        Above 0 and at most 1.

    Returns
    -------
    float or None
        None if no ψ will do.

    Examples
    --------
    >>> from fairdistrict import compare
    >>> smallest_psi(compare("zip:ri", k=1), "Kent County", probability=0.9)
    0.015625
    """
    names = list(study._comparison.communities.names)
    if community not in names:
        raise InputError(f"There is no community {community!r}. Choose among: {listing(names)}.")
    return tradeoff.smallest_keeping_whole(
        study._bench, study._comparison.settings, names.index(community), probability
    )
