"""Builds New York's ready slate under its rules, with the real search. data/README.md says when to run it.

With `--check` it writes nothing, and fails if a search no longer finds the maps that are bundled.
"""

import lzma
import sys

from fairdistrict.api.choices import settings_from, units_under_rules, with_rules_file
from fairdistrict.methods.slate.bundled import BUNDLED_DATA, bundled_file, packed
from fairdistrict.read.load import read_units
from fairdistrict.read.options import ReadOptions
from fairdistrict.study.workbench import Workbench


def build_slates(check: bool = False) -> None:
    options = with_rules_file({"method": "slate", "rules": BUNDLED_DATA})
    units = units_under_rules(read_units(BUNDLED_DATA, ReadOptions()), options)
    settings = settings_from(units, options)
    file, content = bundled_file(settings), packed(Workbench(units).base(settings), settings)
    if not check:
        file.write_bytes(content)
    elif lzma.decompress(file.read_bytes()) != lzma.decompress(content):
        sys.exit(f"{file.name} is not what the search finds. Build it again.")
    print(f"{file.name}: {len(content) / 1000:,.0f} KB")


if __name__ == "__main__":
    build_slates(check="--check" in sys.argv)
