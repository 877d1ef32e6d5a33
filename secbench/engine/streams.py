"""Seeded randomness. Any trial can be dealt on its own, so blocks may be cut anywhere."""

import hashlib
import json
from collections.abc import Sequence

import numpy as np

from secbench.model.instance import Instance


def digest(*parts: object) -> str:
    """Return a hash of JSON values that is the same in every process."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def seeded_rng(*parts: object) -> np.random.Generator:
    """Return a generator that depends on these JSON values alone."""
    return np.random.default_rng(int(digest(*parts), 16))


def stream_of(instance: Instance, seed: int, draw: int = 0) -> int:
    """Return the number from which an instance's arrival orders and coins follow.

    It knows nothing of the algorithm, so all algorithms meet the same orders.
    """
    order = hashlib.sha256(instance.order.astype("<i4").tobytes()).hexdigest()
    return int(digest("arrivals", seed, draw, order)[:24], 16)


def coins_of(stream: int, trial: int) -> int:
    """Return the seed of `game.rng` in one trial."""
    return stream << 32 | trial


def deal(stream: int, n: int, start: int, stop: int) -> tuple[Sequence[int], Sequence[float]]:
    """Return the arriving elements and their times, for the trials start..stop−1 end to end."""
    bits = np.random.PCG64(stream)
    bits.advance(start * n)
    draws = bits.random_raw((stop - start, n))
    # With the element in its lowest bits, sorting the times sorts the elements along with them.
    low = np.uint64((1 << n.bit_length()) - 1)
    draws &= ~low
    draws |= np.arange(n, dtype=np.uint64)
    draws.sort(axis=1)
    flat = draws.ravel()
    times = ((flat >> np.uint64(12)).view(np.int64) + 0.5) * 2.0**-52
    return (flat & low).astype(np.intc).data, times.data
