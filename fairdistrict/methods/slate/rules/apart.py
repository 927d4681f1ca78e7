"""Named units or points, such as the members' homes, each in a district of its own."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from fairdistrict.cluster.arrays import Floats
from fairdistrict.errors import InputError, counted, listing
from fairdistrict.methods.slate.rules.demands import Demands
from fairdistrict.methods.slate.rules.keys import OF_A_FILE, Holds, Key
from fairdistrict.methods.slate.rules.rule import Limit, Rule
from fairdistrict.methods.slate.rules.sources import rows_of

if TYPE_CHECKING:
    from fairdistrict.methods.slate.rules.book import Rulebook
    from fairdistrict.methods.slate.rules.sources import Sources


class Apart(Rule):
    kind, title = "apart", "Members kept apart"
    keys = (
        Key("units", Holds.UNITS, "The ids of the units that must be in different districts."),
        Key("points", Holds.FILE, "In place of units, a file of named points, read like sites."),
        *OF_A_FILE,
    )

    @classmethod
    def read(cls, values: Mapping[str, Any], sources: "Sources") -> dict[str, Any]:
        if ("units" in values) == ("points" in values):
            raise InputError('Give either units, such as units = ["A1", "B7"], or a file of points.')
        if "units" in values:
            facts = {"names": values["units"], "units": sources.ids(values["units"])}
        else:
            file_name, names, ids = sources.points(values, "points")
            facts = {"names": names, "units": ids, "columns": [file_name]}
        if len(facts["units"]) < 2:
            raise InputError("It names only one place, and so keeps nothing apart. Name two or more.")
        return facts

    @property
    def _members(self) -> Floats:
        """How many of them are in each unit."""
        return np.bincount(rows_of(self.units, self.facts["units"]), minlength=len(self.units)).astype(float)

    def sentence(self) -> str:
        return f"No two of {len(self.facts['units']):,} named places are in one district."

    def limits(self, book: "Rulebook") -> Iterator[Limit]:
        members = self._members
        yield Limit("most_together", "named places in one district", 1, lambda plan: plan.total(members).max())

    def shape(self, demands: Demands) -> None:
        demands.tally(self._members, 0, 1)

    def refuse_impossible(self, demands: Demands) -> None:
        names, k = np.array(self.facts["names"]), demands.book.k
        if len(names) > k:
            raise self.refusal(f"It names {len(names):,} places for {counted(k, 'district')}. Name at most {k:,}.")
        rows = rows_of(self.units, self.facts["units"])
        nodes = demands.nodes.of_unit[rows]
        # Two places are bound together by one unit, by one node, or by being fixed to one district.
        for bond, how, rules in [
            (rows, "are in the same unit", ()),
            (nodes, "are in units that cannot be parted", demands.together),
            (demands.fixed_nodes[nodes], "must be in the same district", demands.fixed),
        ]:
            shared = (bond >= 0) & (np.bincount(bond + 1)[bond + 1] > 1)
            if shared.any():
                raise self.refusal(f"Some of these {how}: {listing(names[shared])}. Name only one of them.", *rules)
