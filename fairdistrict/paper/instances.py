"""The paper's data: OR-Library's 40 pmed graphs and a sample of UCI Adult, from a folder or downloaded."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import shortest_path

from fairdistrict.cluster.spaces import Precomputed, Vectors
from fairdistrict.errors import InputError
from fairdistrict.read.columns import lookup
from fairdistrict.read.formats.encoding import decode
from fairdistrict.read.formats.files import Opening, read_table
from fairdistrict.read.numbers import read_numbers
from fairdistrict.read.sources.download import fetch

OR_LIBRARY_URLS = [f"https://{host}.brunel.ac.uk/~mastjjb/jeb/orlib/files" for host in ("people", "www")]
ADULT_URL = "https://archive.ics.uci.edu/ml/machine-learning-databases/adult"
ADULT_COLUMNS = {"age": 0, "education_num": 4, "hours_per_week": 12}
ADULT_SAMPLE = 1_000
USE_DATA = "Put or-library/pmed1.txt … pmed40.txt and adult/sample.csv in a folder, and pass it with --data."

# pmed13 is often listed as 35, but covering it within 35 takes 32 centers, and it has 30.
OPTIMA = (
    127, 98, 93, 74, 48, 84, 64, 55, 37, 20, 59, 51, 36, 26, 18, 47, 39, 28, 18, 13,
    40, 38, 22, 15, 11, 38, 32, 18, 13, 9, 30, 29, 15, 11, 30, 27, 15, 29, 23, 13,
)  # fmt: skip


@dataclass(frozen=True)
class Instance:
    name: str
    space: Precomputed
    ks: tuple[int, ...]
    optimum: float = np.nan


def pmed(number: int, folder: Path | None) -> Instance:
    """One of the 40 graphs, with shortest paths as its distances."""
    name = f"pmed{number}.txt"
    if folder is None:
        mirror = os.environ.get("FAIRDISTRICT_OR_LIBRARY_URL")
        urls = [f"{url}/{name}" for url in ([mirror] if mirror else OR_LIBRARY_URLS)]
        path = fetch(urls, name, lambda content: _graph(content.decode("latin-1")) is not None, USE_DATA)
    else:
        path = _existing(folder / "or-library" / name)
    graph = _graph(decode(name, path.read_bytes(), None, []))
    if graph is None:
        raise InputError(
            f"{path} is cut off, or is no pmed file: 'nodes edges k', then 'a b length' lines. Fetch it again."
        )
    (nodes, _, k), *edges = graph.tolist()
    lengths = np.zeros((nodes, nodes))
    for one, other, length in edges:  # Where an edge is listed twice, the last length counts.
        lengths[one - 1, other - 1] = lengths[other - 1, one - 1] = length
    distances = shortest_path(lengths)
    if not np.isfinite(distances).all():
        raise InputError(f"The graph in {path} is not connected. Fetch it again.")
    return Instance(path.stem, Precomputed(distances), (k,), OPTIMA[number - 1])


def adult(folder: Path | None) -> Instance:
    """Each column standardized, with Euclidean distance. A download is sampled anew, from a fixed seed."""
    if folder is None:
        url = f"{os.environ.get('FAIRDISTRICT_ADULT_URL', ADULT_URL)}/adult.data"
        path = fetch([url], "adult.data", _is_whole_adult, USE_DATA)
        people = pd.read_csv(path, header=None, usecols=list(ADULT_COLUMNS.values()))
        sample = np.random.default_rng(2020).permutation(len(people))[:ADULT_SAMPLE]
        values = people.to_numpy(float)[np.sort(sample)]
    else:
        table = read_table(_existing(folder / "adult" / "sample.csv"), Opening(named=list(ADULT_COLUMNS)))
        columns = [lookup(list(table.frame.columns), name) for name in ADULT_COLUMNS]
        if None in columns:
            raise InputError(f"adult/sample.csv needs the columns {', '.join(ADULT_COLUMNS)}. Add or rename them.")
        values = np.column_stack([read_numbers(table, str(column))[0] for column in columns])
        wrong = ~np.isfinite(values).all(axis=1)
        if wrong.any():
            raise InputError(f"adult/sample.csv lacks a number in {table.where(wrong)}. Fill it in.")
    if len(np.unique(values, axis=0)) <= 20 or len(values) > 2_500 or not values.std(axis=0).all():
        raise InputError("The Adult sample needs over 20 distinct rows, at most 2,500 rows and no constant column.")
    standardized = (values - values.mean(axis=0)) / values.std(axis=0)
    return Instance("adult", Precomputed(Vectors(standardized).matrix()), tuple(range(2, 21)))


def _existing(path: Path) -> Path:
    if not path.is_file():
        raise InputError(f"There is no {path}. {USE_DATA}")
    return path


def _graph(text: str) -> np.ndarray | None:
    """A pmed file's lines as rows of three numbers, or None if it is not a whole one."""
    try:
        rows = np.array(text.split(), dtype=np.int64).reshape(-1, 3)
        nodes, edges, k = rows[0]
    except (ValueError, IndexError, OverflowError):
        return None
    if len(rows) != edges + 1 or not 0 < k < nodes <= 2_500:
        return None
    ends_are_nodes = np.isin(rows[1:, :2], range(1, nodes + 1)).all()
    return rows if ends_are_nodes else None


def _is_whole_adult(content: bytes) -> bool:
    return content.rstrip().endswith(b"50K") and all(
        line.count(b",") == 14 for line in content.splitlines() if line.strip()
    )
