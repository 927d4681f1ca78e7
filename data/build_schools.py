"""Builds the Schools page's example, and its ready slates with the real search.

data/README.md says when to run it.
"""

import numpy as np
import pandas as pd
from scipy.cluster.vq import kmeans2
from scipy.spatial import KDTree

from fairdistrict.methods.slate.maps_file import MAPS_FILE
from fairdistrict.read.sources.bundled import new_york
from fairdistrict.study import school_example as example

RESIDENTS_A_STUDENT = 20
FEEDERS = 30
SCHOOLS = {
    "A": (-74.083, 40.637, 2400),
    "B": (-74.118, 40.630, 2200),
    "C": (-74.158, 40.627, 2600),
    "D": (-74.080, 40.606, 2400),
    "E": (-74.128, 40.606, 2800),
    "F": (-74.163, 40.592, 2200),
    "G": (-74.097, 40.583, 2000),
    "H": (-74.122, 40.565, 2600),
    "J": (-74.156, 40.549, 2400),
    "K": (-74.190, 40.552, 2800),
    "L": (-74.190, 40.527, 2200),
    "M": (-74.231, 40.514, 1800),
}
"""Longitude, latitude and seats, all invented. The seats are enough to close any one school."""


def build_files() -> None:
    city = new_york()
    students = np.round(city.population / RESIDENTS_A_STUDENT).astype(int)
    rows = np.flatnonzero((city.attributes.borough == "SI") & (students > 0))
    schools = pd.DataFrame(SCHOOLS.values(), columns=["lon", "lat", "capacity"])
    schools.insert(0, "name", [f"Made-up School {letter}" for letter in SCHOOLS])
    # Today everyone goes to the nearest school, which overfills some.
    nearest = KDTree(city.plane.project(schools[["lon", "lat"]].to_numpy())).query(city.points[rows])[1]
    # The south grows and the north is poorer, so that the rules have something to do.
    north = (city.lat[rows] - city.lat[rows].min()) / np.ptp(city.lat[rows])
    feeders = kmeans2(city.points[rows], FEEDERS, minit="++", rng=np.random.default_rng(0))[1]
    homes = {
        "id": city.ids[rows],
        "lon": city.lon[rows].round(6),
        "lat": city.lat[rows].round(6),
        "students": students[rows],
        "neighborhood": city.attributes.neighborhood.to_numpy()[rows],
        example.TODAY: schools.name.to_numpy()[nearest],
        "made_up_in_five_years": np.round(students[rows] * (1.2 - 0.25 * north)).astype(int),
        "made_up_low_income": np.round(students[rows] * (0.15 + 0.45 * north)).astype(int),
        "made_up_elementary": [f"Made-up Elementary {number + 1}" for number in feeders],
    }
    example.FOLDER.mkdir(exist_ok=True)
    pd.DataFrame(homes).to_csv(example.HOMES, index=False, lineterminator="\n")
    schools.to_csv(example.SCHOOLS, index=False, lineterminator="\n")


def build_slates() -> None:
    units = example.example_units()
    for file, rules in example.ready_rules(example.example_trips(units)).items():
        if rules.rules is None and file.exists():
            continue  # Published links name these maps by number.
        file.write_bytes(rules.algorithm.find_base(units, rules).files()[MAPS_FILE]())
        print(f"{file.name}: {file.stat().st_size / 1000:,.0f} KB", flush=True)


if __name__ == "__main__":
    build_files()
    build_slates()
