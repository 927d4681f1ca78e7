"""What a user can say about a file in place of what is detected."""

from dataclasses import dataclass

from fairdistrict.errors import InputError
from fairdistrict.read.columns import matching, named
from fairdistrict.read.files import Opening
from fairdistrict.read.table import Table, as_text

NO_COLUMN = ""
"""In place of a column's name: use none, even if one could be detected."""


@dataclass(frozen=True)
class ReadOptions:
    id: str | None = None
    population: str | None = None
    lon: str | None = None
    lat: str | None = None
    crs: str | None = None
    layer: str | None = None
    encoding: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal must be '.' or ',', not {self.decimal!r}.")

    @property
    def opening(self) -> Opening:
        columns = [name for name in (self.id, self.population, self.lon, self.lat) if name]
        return Opening(self.layer, self.encoding, self.crs is None, columns)

    def column(self, table: Table, role: str) -> str | None:
        """The column that the user named for a role, or else the likeliest. A warning names any rivals."""
        wanted, columns = getattr(self, role), list(table.frame.columns)
        if wanted is not None:
            return None if wanted == NO_COLUMN else named(columns, wanted, f"--{role}", table.name)
        found = matching(columns, role)
        if not found:
            return None
        chosen = as_text(table.frame[found[0]]) if len(found) > 1 else None
        rivals = [column for column in found[1:] if not as_text(table.frame[column]).equals(chosen)]
        if twins := [column for column in rivals if column.casefold().removesuffix(" (2)") == found[0].casefold()]:
            raise InputError(
                f"{table.name} has two columns named {found[0]!r}, and they differ. "
                f"Choose with --{role} {found[0]!r} or --{role} {twins[0]!r}."
            )
        if rivals and role == "population":
            table.warnings.append(
                f"Population was taken from {found[0]!r}. To use {' or '.join(map(repr, rivals))}, pass --population."
            )
        return found[0]
