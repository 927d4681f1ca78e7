"""Builds New York's ready slates with the real search. It takes some minutes, and data/README.md says when to run it.

With `--check` it writes nothing, and fails if a search no longer finds the maps that are bundled.
"""

import lzma
import sys

from fairdistrict.methods.slate.bundled import BUNDLED_DATA, bundled_file, bundled_settings, packed
from fairdistrict.read.load import read_units
from fairdistrict.read.options import ReadOptions
from fairdistrict.study.workbench import Workbench


def build_slates(check: bool = False) -> None:
    bench = Workbench(read_units(BUNDLED_DATA, ReadOptions()))
    for settings in bundled_settings():
        file, content = bundled_file(settings), packed(bench.base(settings), settings)
        if not check:
            file.write_bytes(content)
        elif lzma.decompress(file.read_bytes()) != lzma.decompress(content):
            sys.exit(f"{file.name} is not what the search finds. Build the slates again.")
        print(f"{file.name}: {len(content) / 1000:,.0f} KB", flush=True)


if __name__ == "__main__":
    build_slates(check="--check" in sys.argv)
