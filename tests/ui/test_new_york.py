"""New York's ready slates: the one under its rules, and those that released links name."""

import lzma
import re

import numpy as np
import pandas as pd
import pytest

from fairdistrict.paths import DATA
from tests.ui.driver import opened, project_of, turned_to, words, workspace_of

pytestmark = pytest.mark.slow
RELEASED = {"data": "nyc", "k": "51"}


def bundled_maps(name, nyc):
    """A row for each unit, and a column for each map."""
    body = lzma.decompress((DATA / f"nyc-slate-{name}.xz").read_bytes()).partition(b"\n")[2]
    return np.frombuffer(body, np.uint8).reshape(len(nyc), -1)


def slate_in(app):
    project = project_of(app, "nyc")
    return project.draft.comparison(workspace_of(app).reader.data(project.setup.inputs)).slate


def test_it_opens_under_its_rules_with_every_map_beating_the_councils_and_is_audited_against_them(nyc):
    app = opened("slate", link=RELEASED | {"k": "13", "slate_k": "51", "rules": "nyc"})
    assert slate_in(opened("slate", link=RELEASED)).maps is slate_in(app).maps
    inhabited = nyc.population > 0
    maps = pd.DataFrame(bundled_maps("rules", nyc)[inhabited])
    worst = (maps.groupby(nyc.attributes.neighborhood.to_numpy()[inhabited]).nunique() > 1).sum().max()
    assert re.search(r"Every one of these 100 maps beats the 2023 council map on (all|\d of) 6 measures", words(app))
    assert re.search(rf"Neighborhoods split</span><[^>]+>125</span><[^>]+>{worst}<", words(app))
    assert "Cuts of boroughs" in words(app)

    assert "A typical one of the slate’s 100 maps" in words(turned_to(app, "audit"))
    assert app.session_state.k == 13


@pytest.mark.parametrize(
    ("page", "link", "name"),
    [
        ("slate", {"map": "3"}, "both"),
        ("slate", {"strike": "2,5"}, "both"),
        ("slate", {"protect": "communities"}, "communities"),
        ("data", {"method": "slate", "seed": "abc"}, "both"),
    ],
)
def test_a_released_link_shows_the_maps_that_it_showed(nyc, page, link, name):
    app = opened(page, link=RELEASED | link)
    slate = slate_in(app)
    assert np.array_equal(slate.maps.labels.T, bundled_maps(name, nyc))
    assert ({2, 5} <= set(slate.struck)) == ("strike" in link)
    assert ("Map <b>3</b> of 100" in words(app)) == ("map" in link)
