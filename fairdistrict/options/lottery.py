"""The options of the lottery and its report, which ``run`` and ``audit`` share."""

from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any

from fairdistrict.errors import InputError
from fairdistrict.limits import MAX_DRAWS, MAX_K, MAX_MAPS
from fairdistrict.options import checks
from fairdistrict.options.option import Decides, Option, setting, side_file_options

DEFAULT_METHOD = "carve"
AUDIT_METHOD = "balanced"
DEFAULT_PSI = 0.25
AUDIT_PSI = 1.0
DEFAULT_DRAWS = 200
DEFAULT_MAPS = 100
DEFAULT_MAX_SPREAD = 0.05
PROTECTIONS = ("communities", "both", "neighbors")
EXAMPLE_SEED = "0"
"""Draws the example that a commitment shows."""
PSI_GRID = tuple(2 ** (step / 2) for step in range(-12, 5))
"""The slider's values, from 1/64 to 4."""


def _groups(value: Any) -> tuple[tuple[str, str], ...]:
    pairs = [checks.two_columns("--group", each, "/", "BLACK_VAP/TOTAL_VAP") for each in checks.several(value)]
    return tuple(dict.fromkeys(pairs))


def _strike_reasons(value: Any) -> tuple[tuple[tuple[int, ...], str, str], ...]:
    reasons = []
    for each in checks.several(value):
        parts = each.split(":", 2) if isinstance(each, str) else checks.several(each)
        if len(parts) != 3:
            raise InputError(f'--strike-reason has the form "3,17: The chair: They split the park", not {each!r}.')
        who, why = (checks.filled_text("Each part of --strike-reason", part).strip() for part in parts[1:])
        reasons.append((checks.map_numbers("--strike-reason", parts[0], MAX_MAPS), who, why))
    return tuple(dict.fromkeys(reasons))


@dataclass(frozen=True)
class LotteryChoices:
    """None stands for "not given", so that an option can be refused where it means nothing."""

    k: int = setting(
        "The number of districts. Sites, given maps, the rules, or a current or today's plan can set it instead.",
        "K",
        int,
        check=partial(checks.whole_number, "k, the number of districts,", least=1, most=MAX_K),
        decides=Decides.BASE,
    )
    psi: float | None = setting(
        f"The lottery's scale, as a share of the classic radius. By default {DEFAULT_PSI}, "
        f"and {AUDIT_PSI:g} in an audit.",
        "X",
        float,
        check=partial(checks.positive_number, "ψ (psi)"),
        decides=Decides.LOTTERY,
    )
    _: KW_ONLY
    delta_km: float | None = setting(
        "The lottery's scale in km, in place of psi.",
        "X",
        float,
        check=partial(checks.positive_number, "δ (delta-km)"),
        decides=Decides.LOTTERY,
    )
    method: str = setting(
        f"The lottery. By default {DEFAULT_METHOD}, {AUDIT_METHOD} in an audit, and slate with rules or given maps.",
        "NAME",
        decides=Decides.LOTTERY,
    )
    solver: str = setting(
        "The classic solver: best, gonzalez, gonzalez-plus or scr.", "NAME", default="best", decides=Decides.BASE
    )
    seed: str | None = setting(
        "Any text, less invisible characters and extra spaces. It picks the draw, and never changes the classic plan. "
        "Without a seed or a pick the run is a commitment, and its fair plan only an example.",
        check=checks.plain_seed,
        decides=Decides.DRAW,
        python_type="str or int",
    )
    seed_source: str | None = setting(
        "In words, where the seed will come from and how it will be written. It becomes part of the commitment.",
        check=partial(checks.filled_text, "--seed-source"),
    )
    draws: int = setting(
        "Draws behind sampled figures.",
        "N",
        int,
        default=DEFAULT_DRAWS,
        check=partial(checks.whole_number, "draws", least=1, most=MAX_DRAWS),
    )
    maps: int | None = setting(
        f"How many maps the slate has, up to {MAX_MAPS:,}. By default {DEFAULT_MAPS}.",
        "N",
        int,
        check=partial(checks.whole_number, "--maps", least=1, most=MAX_MAPS),
        decides=Decides.BASE,
    )
    max_spread: float | None = setting(
        "The greatest population spread of a slate's maps, as a share below 1 or with %. 0 is within one person. "
        f"By default {DEFAULT_MAX_SPREAD}.",
        "X",
        check=partial(checks.share, "--max-spread", below=1),
        decides=Decides.BASE,
        python_type="float or str",
    )
    protect: str | None = setting(
        "Whose risk a slate keeps low. By default both; without named communities, always neighbors.",
        "|".join(PROTECTIONS),
        check=partial(checks.one_of, "--protect", allowed=PROTECTIONS),
        decides=Decides.BASE,
    )
    strike: tuple[int, ...] = setting(
        "Maps to leave out of a slate's draw, with their copies. Numbers do not shift.",
        "3,17",
        default=(),
        repeatable=True,
        check=partial(checks.map_numbers, "--strike", most=MAX_MAPS),
        decides=Decides.LOTTERY,
        python_type="list of int, or str",
    )
    pick: int | None = setting(
        "The map of a slate that was drawn by other means, such as numbered balls.",
        "N",
        int,
        check=partial(checks.whole_number, "--pick", least=1, most=MAX_MAPS),
        decides=Decides.DRAW,
    )
    tally: tuple[str, ...] = setting(
        "A column to sum by district.", "COLUMN", default=(), repeatable=True, check=checks.several
    )
    votes: tuple[str, str] | None = setting(
        "Two parties' columns of votes. They are scored, and never decide a map.",
        "FIRST,SECOND",
        check=partial(checks.two_columns, "--votes", separator=",", example="DEM_VOTES,REP_VOTES"),
        python_type="str or pair of str",
    )
    group: tuple[tuple[str, str], ...] = setting(
        "The columns of a group and of everyone that it is a part of. They are scored, and never decide a map.",
        "PART/WHOLE",
        default=(),
        repeatable=True,
        check=_groups,
    )
    title: str | None = setting("What the reports are headed by.", check=partial(checks.filled_text, "title"))
    organizer: str | None = setting("Who holds the lottery.", check=partial(checks.filled_text, "organizer"))
    contact: str | None = setting("Whom residents can ask, and how.", check=partial(checks.filled_text, "contact"))
    strike_reason: tuple[tuple[tuple[int, ...], str, str], ...] = setting(
        "Who struck some of the maps, and why. It is published, and is part of the commitment.",
        '"3,17: WHO: WHY"',
        default=(),
        repeatable=True,
        check=_strike_reasons,
        python_type="list of str, or of (maps, who, why)",
    )


PLAN = (
    Option(
        "plan",
        "The plan to audit: a column, a file of polygons, an assignment file, or a name such as congress:md.",
        "COLUMN|FILE",
        python_type="str or path",
    ),
    *side_file_options("plan", "the districts"),
)
SLATE_FILES = (
    Option(
        "current",
        "A plan to stay near, read like a plan to audit. A slate then moves few people from it.",
        "COLUMN|FILE",
        decides=Decides.BASE,
        python_type="str or path",
    ),
    *side_file_options("current", "the districts", needs="current"),
    Option(
        "slate",
        "Use these maps, and search for none: maps.csv.gz or a table like it, a zip or folder of assignment files, "
        "or JSON lines. A draft's summary.json brings its rules, limits and strikes too.",
        "FILE",
        decides=Decides.BASE,
        python_type="path, DataFrame or iterable of mappings",
    ),
    Option("slate_graph", "The graph that goes with a slate of JSON lines.", "FILE", python_type="path", needs="slate"),
    Option(
        "rules",
        "The rules that every map of a slate keeps: a TOML file, or nyc for the bundled one. It may hold options too.",
        "FILE",
        decides=Decides.BASE,
        python_type="path or dict",
    ),
    Option(
        "today",
        "The map in force, read like a plan to audit. It stands beside a slate and gives the districts their numbers, "
        "but does not pull the search. By default the current plan.",
        "COLUMN|FILE",
        decides=Decides.BASE,
        python_type="str or path",
    ),
    *side_file_options("today", "the districts", needs="today"),
    Option(
        "add_maps",
        "Maps made elsewhere, read like a slate. Those that are new and keep every rule join the draw.",
        "FILE",
        decides=Decides.LOTTERY,
        python_type="path, DataFrame or iterable of mappings",
    ),
)
