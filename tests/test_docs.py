"""Runs each page's bash and python blocks, in order, in an empty folder. Blocks marked sh install or serve."""

import re
import subprocess
import tomllib

import pytest

import fairdistrict
from fairdistrict.methods.slate.rules import KINDS, rule_class
from tests.conftest import ROOT
from tests.samples import upload

PAGES = [ROOT / "README.md", ROOT / "data/README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(bash|python)\n(.*?)^```", re.M | re.S)
COMMAND = re.compile(r"^fairdistrict ((?:.*\\\n)*.*)", re.M)


def bash(code):
    result = subprocess.run(["bash", "-e", "-c", code], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result.stdout


def run_block(code, command):
    """Bash reads every line, but the command runs in this process: starting it takes longer than most examples do."""
    for position, part in enumerate(COMMAND.split(code)):
        if position % 2:
            result = command(*bash(f"printf '%s\\n' {part}").splitlines())
            assert result.exit_code == 0, result.stderr
        else:
            bash(part)


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda p: p.name
)
def test_the_examples_run(page, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            exec(code, names)
        else:
            run_block(code, command)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#:]+)(?:#([^)]+))?\)", page.read_text("utf-8")):
        linked = page.parent / target
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_api_reference_lists_every_public_name():
    listed = re.findall(r"^::: fairdistrict\.(\w+)$", (ROOT / "docs/api.md").read_text("utf-8"), re.M)
    assert {*listed, "__version__"} == set(fairdistrict.__all__)


def test_every_picture_is_shown():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    assert [picture.name for picture in (ROOT / "docs").glob("*.png") if f"{picture.name})" not in text] == []


@pytest.mark.slow
def test_each_rule_has_an_example_that_runs():
    examples = re.findall(r"^```toml\n(.*?)^```", (ROOT / "docs/rules.md").read_text("utf-8"), re.M | re.S)
    units = fairdistrict.load("zip:md")
    old = fairdistrict.compare(units, 4, method="slate", maps=1, protect="neighbors").assignment
    kinds = set()
    for rules in map(tomllib.loads, examples):
        table = fairdistrict.compare(units, 4, maps=2, today=upload(old), rules=rules).rules
        assert table.holds[table["map"] != "today"].all()
        kinds |= {rule["kind"] for rule in rules["rule"]}
    assert kinds == {kind for kind in KINDS if not rule_class(kind).needs_sites}
