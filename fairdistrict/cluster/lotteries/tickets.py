"""A draw's random numbers: its *ticket*, two numbers strictly between 0 and 1 for each center."""

import hashlib

import numpy as np

from fairdistrict.cluster.arrays import Floats


def ticket_from_seed(seed: str, k: int) -> Floats:
    """The ticket of a public draw, shape (k, 2). docs/public-draw.md states this rule, and it never changes."""
    ticket = np.empty((k, 2))
    for center in range(k):
        digest = hashlib.sha256(f"{center + 1}:{seed}".encode()).hexdigest()
        ticket[center] = int(digest[:13], 16), int(digest[13:26], 16)
    # 13 hexadecimal digits are 52 bits, which a float holds exactly. The half keeps 0 out of the logarithms.
    return (ticket + 0.5) / 2**52


def random_tickets(generator: np.random.Generator, draws: int, k: int) -> Floats:
    """Tickets for sampled figures, shape (draws, k, 2)."""
    return (generator.integers(2**52, size=(draws, k, 2)) + 0.5) / 2**52
