"""The title and subtitle above each map. A picture may print the title alone, so it says if the map is an example."""

from fairdistrict.study.comparison import Comparison
from fairdistrict.wording import estimated

Caption = tuple[str, str]

TODAY = "Today", "The map in force"
EXAMPLE = "Only an example: nothing has been drawn yet"


def of_fixed(comparison: Comparison, name: str) -> Caption:
    """For the classic, audited or current plan."""
    if name == "today" or (name == "current" and comparison.settings.today is None):
        return TODAY
    given = {"audited": comparison.given, "current": comparison.settings.current}.get(name)
    if given:
        return name.capitalize(), given.name
    if comparison.slate:
        return "Classic", f"Map {comparison.slate.classic}, the choice without a lottery"
    return "Classic", "One fixed map"


def of_fair(comparison: Comparison, number: int | None = None) -> Caption:
    """For the fair plan, or for the slate's map of this number."""
    if comparison.slate is None:
        return ("Fair (example)", EXAMPLE) if comparison.is_example else ("Fair", "One draw of the lottery")
    return SlateCaptions(comparison).of_map(number)


def of_chances(comparison: Comparison, number: int | None = None, draws: int | None = None) -> Caption:
    """For the lottery's chances, under one map's borders. ``draws`` says that they are estimated from so many."""
    odds = comparison.odds
    if comparison.slate:
        return SlateCaptions(comparison).of_chances(number)
    basis = "over all draws, exact" if odds.exact and draws is None else estimated(draws or odds.draws)
    return "Fair", f"Chances {basis}{'; borders of an example' if comparison.is_example else ''}"


class SlateCaptions:
    """The draw is worked out once here, since a report asks for the captions of every map."""

    def __init__(self, comparison: Comparison) -> None:
        assert comparison.slate and comparison.fair_number
        self.slate, self.fair_number, self.is_example = comparison.slate, comparison.fair_number, comparison.is_example
        self.is_shown = comparison.shown is not None

    def of_map(self, number: int | None) -> Caption:
        number = number or self.fair_number
        if self.slate.is_struck[number - 1]:
            return f"Map {number} (struck)", "Left out of the draw"
        if self.is_shown:
            return f"Map {number} (not drawn)", "One map of the slate, shown for inspection"
        if number == self.fair_number and self.is_example:
            return f"Map {number} (example)", EXAMPLE
        if number == self.fair_number:
            return f"Map {number} (drawn)", "The result of the draw"
        return f"Map {number}", "One of the maps that could be drawn" if self.is_example else "It was not drawn"

    def of_chances(self, number: int | None) -> Caption:
        maps = len(self.slate.remaining)
        over = f"the {maps:,} maps" if maps > 1 else "the only map"
        return "The slate", f"Chances counted over {over}; borders of {self.of_map(number)[0].lower()}"
