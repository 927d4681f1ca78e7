"""How a study is to be saved, checked before the study is made."""

from dataclasses import dataclass

from fairdistrict.errors import InputError, warn
from fairdistrict.geo.blurring import Squares
from fairdistrict.geo.units import Units
from fairdistrict.methods.settings import Settings
from fairdistrict.read.formats.files import File, file_name
from fairdistrict.read.roles.nesting import UnitBlocks, blocks_of
from fairdistrict.study.zones_only import refuse_homes_in_base


@dataclass(frozen=True)
class Saving:
    zones_only: bool = False
    blocks_source: File | bool | None = None
    """A list of blocks, or True for the Census Bureau's."""
    blocks: UnitBlocks | None = None

    @classmethod
    def checked(cls, units: Units, settings: Settings, zones_only: bool | None, blocks: File | bool | None) -> "Saving":
        """Refuses what could not be written, and reads or downloads the list of blocks."""
        if zones_only and blocks:
            raise InputError(
                "A plan by block has a row for every block, and --zones-only writes no such rows. "
                "Leave out --zones-only, or else --blocks and --format blocks."
            )
        if zones_only:
            refuse_homes_in_base(settings)
            Squares.round_homes(units.places.degrees)
        if not blocks:
            return cls(bool(zones_only))
        found = blocks_of(units, None if blocks is True else blocks)
        warn(found.warnings)
        return cls(False, blocks, found)

    def recorded(self) -> dict[str, object]:
        source = self.blocks_source
        name = None if source is None or isinstance(source, bool) else file_name(source)
        return {"zones_only": self.zones_only, "blocks": name}
