"""Seeded randomness. Any trial can be dealt on its own, so blocks may be cut anywhere."""

import hashlib
import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from secbench.model.instance import Instance

_BITS_DROPPED = np.uint64(12)  # of the 64 drawn, to leave a float's 52


def digest(*parts: object) -> str:
    """Return a hash of JSON values that is the same in every process."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def seeded_rng(*parts: object) -> np.random.Generator:
    """Return a generator that depends on these JSON values alone."""
    # Not default_rng, whose generator numpy may change.
    return np.random.Generator(np.random.PCG64(int(digest(*parts), 16)))


def stream_of(instance: Instance, seed: int, draw: int = 0) -> int:
    """Return the number from which an instance's arrival orders and coins follow.

    It knows nothing of the algorithm, so all algorithms meet the same orders.
    """
    order = hashlib.sha256(instance.order.astype("<i4").tobytes()).hexdigest()
    return int(digest("arrivals", seed, draw, order)[:24], 16)


def coins_of(stream: int, trial: int) -> int:
    """Return the seed of `game.rng` in one trial."""
    return stream << 32 | trial


def arrivals_of(
    stream: int, n: int, start: int, stop: int
) -> tuple[Sequence[int], Sequence[float]]:
    """Return the arriving elements and their times, for the trials start..stop−1 end to end."""
    bits = np.random.PCG64(stream)
    bits.advance(start * n)
    draws = bits.random_raw((stop - start, n))
    # With the element in its lowest bits, sorting the times sorts the elements along with them.
    low = np.uint64((1 << n.bit_length()) - 1)
    draws &= ~low
    draws |= np.arange(n, dtype=np.uint64)
    draws.sort(axis=1)
    elements = (draws.ravel() & low).astype(np.intc)
    if low >> _BITS_DROPPED:  # a time would show part of its element, so the arrival replaces it
        draws &= ~low
        draws |= np.arange(n, dtype=np.uint64)
    times = ((draws.ravel() >> _BITS_DROPPED).view(np.int64) + 0.5) * 2.0**-52
    return elements.data, times.data


class TrialRandomness:
    """A setting's generator. It depends on the trial's number, not on what was drawn before."""

    def __init__(self, stream: int, setting: str) -> None:
        self._bits = np.random.Philox(key=int(digest("deals", stream, setting)[:32], 16))
        state: Any = self._bits.state
        # numpy reads a state number by number, and that is quicker from lists than from arrays.
        words = {name: array.tolist() for name, array in state["state"].items()}
        self._state = state | {"state": words, "buffer": state["buffer"].tolist()}
        self._rng = np.random.Generator(self._bits)

    def of(self, trial: int) -> np.random.Generator:
        self._state["state"]["counter"][2] = trial
        self._bits.state = self._state
        return self._rng

    @property
    def was_used(self) -> bool:
        """Whether anything was drawn for the latest trial."""
        return bool(self._bits.state["state"]["counter"][0])
