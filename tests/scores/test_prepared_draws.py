import numpy as np
import pytest

from fairdistrict.cluster.lotteries.lottery import random_tickets
from fairdistrict.methods.settings import Settings
from fairdistrict.options.lottery import AUDIT_METHOD, AUDIT_PSI, DEFAULT_DRAWS
from fairdistrict.study.prepared import adopt_centers, adopt_prepared
from fairdistrict.study.workbench import Workbench

STALE = "The prepared draws are out of date. Run python data/build_audit.py."


@pytest.mark.slow
def test_the_prepared_draws_are_those_that_the_lottery_makes(nyc):
    settings, bench = Settings(51, AUDIT_PSI, method=AUDIT_METHOD), Workbench(nyc)
    adopt_prepared(bench, settings)
    sample = bench.odds(settings).sample
    assert sample.done == DEFAULT_DRAWS, STALE
    # One more than were prepared, since a visitor may ask for more.
    chosen = [0, 77, DEFAULT_DRAWS - 1, DEFAULT_DRAWS]
    tickets = random_tickets(np.random.default_rng(0), DEFAULT_DRAWS + 1, 51)[chosen]
    afresh = Workbench(nyc).base(settings).lottery(settings).draw(tickets)
    assert np.array_equal(sample.first(DEFAULT_DRAWS + 1)[chosen], afresh), STALE

    other = Settings(51, 0.5, method=AUDIT_METHOD)
    adopt_prepared(bench, other)
    assert bench.odds(other).sample.done == 0


def test_the_first_maps_centers_are_the_solvers(nyc, monkeypatch):
    settings, bench = Settings(13), Workbench(nyc)
    solved = Workbench(nyc).base(settings)
    monkeypatch.setattr(type(settings.algorithm), "find_base", None)
    adopt_centers(bench)
    assert bench.base(settings).record(settings) == solved.record(settings), STALE
    assert np.array_equal(bench.base(settings).classic.labels, solved.classic.labels), STALE
