"""What a user can say about a file in place of what is detected."""

from dataclasses import dataclass

from fairdistrict.errors import InputError
from fairdistrict.read.columns import matching, named, rank
from fairdistrict.read.formats.files import Opening
from fairdistrict.read.population import population_column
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
    blank_population: str | None = None
    """With "zero", read a blank population as 0. Otherwise it is refused."""

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal must be '.' or ',', not {self.decimal!r}.")
        if self.blank_population not in (None, "zero", "refuse"):
            raise InputError(f"--blank-population must be zero or refuse, not {self.blank_population!r}.")

    @property
    def opening(self) -> Opening:
        columns = [name for name in (self.id, self.population, self.lon, self.lat) if name]
        return Opening(self.layer, self.encoding, self.crs is None, columns)

    def column(self, table: Table, role: str) -> str | None:
        """The column that the user named for a role, or else the likeliest. Equally likely ones are refused."""
        wanted, columns = getattr(self, role), list(table.frame.columns)
        if wanted is not None:
            return None if wanted == NO_COLUMN else named(columns, wanted, f"--{role}", table.name)
        if role == "population":
            return population_column(table)
        texts = {column: as_text(table.frame[column]) for column in matching(columns, role)}
        if role == "id":  # Students' ids may stand beside the ids of the tracts that they share.
            texts = {column: text for column, text in texts.items() if text.is_unique} or texts
        if not texts:
            return None
        chosen = next(iter(texts))
        rivals = [column for column, text in texts.items() if not text.equals(texts[chosen])]
        for rival in rivals:
            if rival.removesuffix(" (2)") == chosen or (
                role in ("lon", "lat") and rank(rival, role) == rank(chosen, role)
            ):
                how = "--lon and --lat" if role in ("lon", "lat") else f"--{role}"
                raise InputError(
                    f"In {table.name}, either {chosen!r} or {rival!r} could be the {role}. Choose with {how}."
                )
        return chosen
