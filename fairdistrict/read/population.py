"""Which column holds the population.

A file often has many counts of people: by year, by age, by race. The wrong one gives a result that looks right, so a
column is judged by its name and its values together. A name can promise a total ("TOTPOP"), mark a part of one
("Population (Hispanic or Latino)") or leave it open ("Total"). The values must then agree: a total is a count, and no
smaller than its parts. Where name and values leave a doubt, the user is asked.
"""

import re

import numpy as np

from fairdistrict.cluster.arrays import Floats
from fairdistrict.errors import InputError, listing
from fairdistrict.read.columns import matching, plain, rank, words
from fairdistrict.read.numbers import loose_numbers
from fairdistrict.read.table import Table, as_text

_GROUPS = re.compile(
    r"hispanic|latin[oax]|white|black|african|asian|native|indian|pacific|minority|race|races|male|female|men|women"
    r"|age|aged|ages|years|adults?|child|children|youth|seniors?|elderly|c?vap|voting|citizens?|foreign|born|poverty"
    r"|urban|rural|quarters|incarcerated|prison|veterans?|disabled|students?|employed|unemployed|over|under|hisp"
)
_HARMLESS_NOTE = re.compile(
    r"(19|20)?\d\d?|total|all|ages|census|decennial|acs|year|yr|est|estimated?|persons?|people|residents?|count|number"
    r"|of|n|pl|p|april|july"
)
_BARE_TOTAL = re.compile(r"(estimate)?(total|tot|all)(count)?(\d\d|\d{4})?|\d{4}total")
_SAYS_TOTAL = re.compile(r"tot|^p0*1_?0*1n?$")
_DAVES_CENSUS = re.compile(r"t(\d\d)censtotal")


def population_column(table: Table) -> str | None:
    """The column of total population, or None if nothing looks like one. A warning tells of any choice."""
    columns = list(table.frame.columns)
    named = [column for column in matching(columns, "population") if not _is_part(column)]
    parts = [column for column in columns if _is_part(column)]
    totals = [column for column in columns if _BARE_TOTAL.fullmatch(plain(column))]
    values = {column: loose_numbers(table, column) for column in (*named, *totals)}

    # A column with a faulty value stays a candidate, so that the refusal can name the row.
    counts = [column for column in named if _are_counts(values[column])]
    candidates = sorted(counts or named, key=_likelihood)
    if not candidates:
        return _total_of_parts(table, [column for column in totals if _are_counts(values[column])], parts)
    chosen = candidates[0]
    text = as_text(table.frame[chosen])
    rivals = [column for column in candidates if not as_text(table.frame[column]).equals(text)]
    for rival in rivals + (totals if _has_unknown_note(chosen) else []):
        if _is_toss_up(chosen, rival, values):
            raise InputError(
                f"In {table.name}, either {chosen!r} ({_sum(values[chosen])}) or {rival!r} ({_sum(values[rival])}) "
                "could be the population. Choose with --population."
            )
    _announce(table, chosen, rivals + [column for column in named if column not in candidates])
    return chosen


def _is_part(column: str) -> bool:
    """Whether a name is of some of the people only. "All ages" and "5-year estimate" are of everyone."""
    name = re.sub(r"all ages|(both|all) (sexes|races)", "", " ".join(words(column)))
    has_age = re.search(r"\d\s*\+|\(\D*\b\d\d?\s*(-|–|to)\s*\d\d?\b", column)
    return bool(has_age) or any(_GROUPS.fullmatch(word) for word in name.split())


def _has_unknown_note(column: str) -> bool:
    note = re.search(r"[(\[](.*)[)\]]", column)
    return bool(note and not all(_HARMLESS_NOTE.fullmatch(word) for word in words(note[1])))


def _are_counts(values: Floats) -> bool:
    """Mostly numbers, not all 0, and not shares."""
    known = values[np.isfinite(values)]
    are_shares = (known <= 1).all() and (known % 1 != 0).any()
    return 2 * len(known) >= len(values) and bool(known.any()) and not are_shares


def _year(column: str) -> int | None:
    name = plain(column)
    found = _DAVES_CENSUS.match(name) or re.search(r"(?<!\d)((?:19|20)\d\d|\d\d)(?!\d)", name)
    if not found:
        return None
    year = int(found[1])
    return year if year > 99 else year + (2000 if year <= 40 else 1900)


def _likelihood(column: str) -> tuple[bool, int, int]:
    """Sorts the likeliest first: by how telling the name is, and then the newest."""
    return _has_unknown_note(column), rank(column, "population"), -(_year(column) or 0)


def _is_toss_up(chosen: str, rival: str, values: dict[str, Floats]) -> bool:
    """Whether two columns have one name, or the rival is called a total and the chosen one looks like a part of it."""
    if rival.removesuffix(" (2)") == chosen:
        return True
    if _year(chosen) and _year(rival) and _year(chosen) != _year(rival):
        return False
    if _has_unknown_note(chosen) and _has_unknown_note(rival):
        return True
    is_much_larger = np.nansum(values[rival]) > 1.15 * np.nansum(values[chosen])
    return bool(_SAYS_TOTAL.search(plain(rival)) and is_much_larger and not (values[rival] < values[chosen]).any())


def _total_of_parts(table: Table, totals: list[str], parts: list[str]) -> str | None:
    """A bare "Total" could be of votes or of dollars. It is of people if groups of people fit inside it."""
    groups = {column: loose_numbers(table, column) for column in parts}
    groups = {column: values for column, values in groups.items() if _are_counts(values)}
    holding = [
        total
        for total in totals
        if groups and not any((loose_numbers(table, total) < values).any() for values in groups.values())
    ]
    holding.sort(key=lambda column: -(_year(column) or 0))
    if holding and len({_year(column) for column in holding}) == len(holding):
        table.warnings.append(
            f"Population was taken from {holding[0]!r}, which looks like the total that {next(iter(groups))!r} is a "
            "part of. If it is not, pass --population."
        )
        return holding[0]
    of_people = [column for column in groups if re.search("pop|persons|people|residents", plain(column))]
    if of_people:
        raise InputError(
            f"{table.name} has no column that is clearly the whole population: {of_people[0]!r} looks like a part of "
            f'it. Give --population one of {listing([*totals, *groups], 20)}, or "" to count every unit as 1.'
        )
    return None


def _announce(table: Table, chosen: str, others: list[str]) -> None:
    message = f"Population was taken from {chosen!r}."
    adjusted = chosen.replace("_CENS", "_CENS_ADJ")
    if adjusted != chosen and adjusted in table.frame:
        table.warnings.append(
            f"{message} The file also has {adjusted!r} ({_sum(loose_numbers(table, adjusted))}), which counts people "
            "in prison at their homes, as some states require. To use it, pass --population."
        )
    elif others:
        table.warnings.append(f"{message} To use {' or '.join(map(repr, others[:6]))}, pass --population.")
    elif _has_unknown_note(chosen):
        table.warnings.append(f"{message} If that is only some of the people, pass --population.")


def _sum(values: Floats) -> str:
    return f"{np.nansum(values):,.0f} in all"
