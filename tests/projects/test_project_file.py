"""Projects and their file, without a dashboard."""

import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fairdistrict import InputError
from fairdistrict.projects import file
from fairdistrict.projects.inputs import Reader
from fairdistrict.projects.project import Draft, Project, Strike
from fairdistrict.projects.setup import Setup, search
from fairdistrict.read import table
from fairdistrict.read.table import Upload
from fairdistrict.study.record import sealed_part
from tests.samples import grid_town, upload

STRIKE = Strike("Mme Côté <b>", "=1+1\nsplits the port")


@pytest.fixture(scope="module")
def project():
    grid = grid_town()
    wards = upload(pd.DataFrame({"id": grid.id, "name": np.arange(64) // 16}), "Q1/é: wards.csv")
    today = upload(pd.DataFrame({"id": grid.id, "district": np.arange(64) // 28 + 1}), "today.csv")
    inputs = {"data": upload(grid), "communities": wards, "community_column": "name"}
    rules = {"k": 3, "maps": 6, "max_spread": "20%", "protect": "neighbors", "today": "today.csv", "title": "Wards"}
    rules["rule"] = [
        {"kind": "keep_whole", "by": "neighborhood", "max_cuts": 12},
        {"kind": "apart", "units": ["a0", "h7"]},
    ]
    project = Project([Draft(Setup(inputs, rules, {"today.csv": today, "unused.csv": upload("secret")}))])
    project.add_slate(project.setup, search(project.setup, Reader().data(inputs)))
    by_hand = pd.DataFrame({"id": grid.id, "district": np.arange(64) * 3 // 64 + 1})
    project.draft.add_maps([upload(by_hand, "public.csv"), today])
    project.draft.strikes, project.draft.seed_source = {2: STRIKE}, "Balls"
    project.notes, project.scoring = "Ask counsel.", {"group": (("stripes", "population"),)}
    return project


@pytest.fixture(scope="module")
def members(project):
    with zipfile.ZipFile(io.BytesIO(file.saved(project, Reader()))) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def reopened(members, edit=None):
    index = json.loads(members["project.json"])
    if edit:
        edit(index)
    contents = members | {"project.json": json.dumps(index).encode()}
    return file.project_in([Upload("p.zip", file.zipped({name: each.__bytes__ for name, each in contents.items()}))])


def seal_of(comparison):
    return sealed_part(comparison)["seal_sha256"]


def comparison_of(project):
    return project.draft.comparison(Reader().data(project.setup.inputs))


def test_a_saved_project_comes_back_whole_with_no_search(project, members, monkeypatch):
    monkeypatch.setattr("fairdistrict.methods.slate.method.search_slate", None)
    opened = reopened(members)
    before, after = comparison_of(project), comparison_of(opened)
    assert (opened.setup.inputs, opened.setup.rules) == (project.setup.inputs, project.setup.rules)
    assert (opened.notes, opened.scoring, opened.draft.strikes) == (project.notes, project.scoring, {2: STRIKE})
    assert np.array_equal(after.slate.maps.labels, before.slate.maps.labels) and after.today is not None
    assert seal_of(after) == seal_of(before) and after.slate.maps.added == before.slate.maps.added != ()
    assert b"secret" not in members.values() and not any(content.startswith(b"\x80") for content in members.values())


def test_a_project_that_was_unzipped_and_zipped_again_opens(project, members):
    again = {f"My project\\{name.replace('/', chr(92))}": content.__bytes__ for name, content in members.items()}
    opened = file.project_in([Upload("p.zip", file.zipped(again | {"__MACOSX/project.json": bytes}))])
    assert seal_of(comparison_of(opened)) == seal_of(comparison_of(project))


def test_changing_a_rule_keeps_the_slate_and_changing_it_back_finds_it(members):
    project = reopened(members)
    rules, first = project.setup.rules, project.draft
    for spread in ("10%", "11%"):
        project.change(rules=rules | {"max_spread": spread})
    assert project.drafts[1:] == [first] and not project.draft.strikes

    project = file.project_in([Upload("p.zip", file.saved(project, Reader()))])
    project.change(rules=rules | {"max_spread": 0.2, "title": "Only a heading"})
    assert len(project.drafts) == 1 and comparison_of(project).slate.struck == [2]


@pytest.mark.parametrize("name", ["data", "communities", "join", "within", "sites", "congress"])
def test_a_project_cannot_name_a_file_on_the_computer_that_opens_it(members, town_csv, name):
    for value in (str(town_csv), {"name": "town.csv", "path": str(town_csv)}, {"name": "a", "path": "../town.csv"}):
        with pytest.raises(InputError, match=r"does not hold|no file in it|no data set|no column|no ready-made"):
            opened = reopened(members, lambda index, value=value: index["drafts"][0]["inputs"].update({name: value}))
            Reader().data(opened.setup.inputs)


def test_the_rules_of_a_project_name_only_its_own_files(project, town_csv):
    setup = Setup(project.setup.inputs, {"k": 4, "current": str(town_csv)})
    with pytest.raises(InputError, match=r"town.csv|no column"):
        setup.settings(Reader().data(setup.inputs))


@pytest.mark.parametrize(
    ("edit", "problem"),
    [
        (lambda index: index.update(format=2), "format 2.*Upgrade"),
        (lambda index: index.pop("drafts"), "damaged"),
        (lambda index: index.update(notes=[1]), "is no text"),
        (lambda index: index.update(side_files={"plan": "/etc/hosts"}), "not in the project"),
        (lambda index: index["drafts"][0].update(slate="slates/9"), "lacks the summary.json"),
    ],
)
def test_a_damaged_project_is_refused(members, edit, problem):
    with pytest.raises(InputError, match=problem):
        reopened(members, edit)


def test_the_limit_on_uploads_applies_to_a_project_unpacked(members, monkeypatch):
    monkeypatch.setattr(table, "MAX_BYTES", sum(map(len, members.values())) // 2)
    with pytest.raises(InputError, match="over the limit"):
        reopened(members)


def test_a_file_that_is_cut_off_or_no_project_is_explained(project, tmp_path):
    (cut := tmp_path / "cut.zip").write_bytes(file.saved(project, Reader())[:-40])
    (other := tmp_path / "other.csv").write_text("id\n1")
    for path, problem in ((cut, "cannot be unzipped"), (other, "no project.json"), (tmp_path / "no", "Cannot read")):
        with pytest.raises(InputError, match=problem):
            file.read_project_file(Path(path))


@pytest.mark.parametrize("release", ["0.3.0"])
def test_what_a_release_saved_opens_whole(release):
    """Add a project for each release, and never change one."""
    project = file.read_project_file(Path(__file__).with_name("saved") / f"{release}.fairdistrict.zip")
    comparison = comparison_of(project)
    assert sealed_part(comparison)["base_sha256"] == "e8d4a6467aa824fa10e3d8e4d319a94b77d05ba05e0d1cc84f294ea62872fffb"
    assert (project.notes, project.draft.strikes, project.draft.seed_source) == ("Ask counsel.", {2: STRIKE}, "Balls")
    assert [rule.kind for rule in comparison.settings.rules] == ["keep_whole", "apart"]
    assert (comparison.settings.title, comparison.today.k, len(comparison.communities)) == ("Wards", 3, 4)
    assert comparison.slate.maps.added == ("the uploads: public.csv",)
    assert project.setup.settings(Reader().data(project.setup.inputs)).rules is not None
