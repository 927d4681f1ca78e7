"""A small school district of single homes, whose ids are easy to search for."""

import numpy as np
import pandas as pd


def private_schools(names=("East", "Mid", "West")):
    return pd.DataFrame(
        {"name": names, "lon": [-86.468, -86.48, -86.492], "lat": [32.41, 32.43, 32.41], "capacity": [420, 330, 400]}
    )


def private_homes(count=600, names=("East", "Mid", "West")):
    """Today each goes to about the nearest school."""
    generator, schools = np.random.default_rng(5), private_schools(names)
    lon, lat = -86.5 + generator.random(count) / 25, 32.4 + generator.random(count) / 25
    nearest = np.hypot(lon[:, None] - schools.lon.to_numpy(), lat[:, None] - schools.lat.to_numpy()).argmin(axis=1)
    return pd.DataFrame(
        {
            "id": [f"pupil-{number:04d}" for number in range(count)],
            "lon": lon.round(7),
            "lat": lat.round(7),
            "students": generator.integers(1, 3, count),
            "today": schools.name.to_numpy()[nearest],
        }
    )
