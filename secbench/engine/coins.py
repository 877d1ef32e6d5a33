# cython: boundscheck=False, wraparound=False
"""Seeding `game.rng`, which would otherwise take longer than a small trial.

`Random.seed` is a chain of 1,871 steps, each of which waits for the one before. Consecutive trials
have consecutive seeds, so the compiled engine runs sixteen such chains side by side, and copies
each trial's state into the generator. The generator stays a plain `Random`, with the same numbers.
"""

import ctypes
import platform
from array import array
from functools import cache
from random import Random

from secbench.compiled import active_engine


class Coins:
    """A generator, and a quick way to give it the state of `Random(seed)`, for a seed ≥ 0."""

    def __init__(self, side_by_side: bool) -> None:
        self.rng = Random(0)
        self._side_by_side = side_by_side
        self._group = -1
        if side_by_side:
            self._live = _words_of(self.rng)

    def seed(self, seed: int) -> None:
        if not self._side_by_side:
            self.rng.seed(seed)
            return
        group = seed >> 4
        if group != self._group:
            self._prepare(group << 4)
            self._group = group
        lane = seed & 15
        live, states = self._live, self._states
        live[0] = 624  # the position in the state, here at its end
        for i in range(624):
            live[1 + i] = states[16 * i + lane]
        self.rng.gauss_next = None  # type: ignore[attr-defined]

    def _prepare(self, first: int) -> None:
        """Run the Mersenne Twister's init_by_array for the seeds first..first + 15.

        Word i of the state for the seed first + lane is at 16 i + lane.
        """
        key = array("I", [first >> s & 0xFFFFFFFF for s in range(0, first.bit_length() or 1, 32)])
        self._states = states = _first_states()[:]
        i, j, mask = 1, 0, 0xFFFFFFFF
        for _ in range(624):
            added = key[j] + j
            is_lowest = j == 0  # the seeds differ in their lowest word alone
            for lane in range(16):
                last = states[16 * i - 16 + lane]
                mixed = states[16 * i + lane] ^ (last ^ last >> 30) * 1664525
                states[16 * i + lane] = mixed + added + is_lowest * lane & mask
            i, j = _next_word(states, i), (j + 1) % len(key)
        for _ in range(623):
            for lane in range(16):
                last = states[16 * i - 16 + lane]
                mixed = states[16 * i + lane] ^ (last ^ last >> 30) * 1566083941
                states[16 * i + lane] = mixed - i & mask
            i = _next_word(states, i)
        for lane in range(16):
            states[lane] = 0x80000000


def _next_word(states: "array[int]", i: int) -> int:
    if i < 623:
        return i + 1
    for lane in range(16):
        states[lane] = states[16 * 623 + lane]
    return 1


@cache
def _first_states() -> "array[int]":
    words = [19650218]
    for i in range(1, 624):
        words.append(1812433253 * (words[i - 1] ^ words[i - 1] >> 30) + i & 0xFFFFFFFF)
    return array("I", [word for word in words for _ in range(16)])


def _words_of(rng: Random) -> memoryview:
    """Return the generator's position and state, where CPython keeps them: after its header."""
    words = (ctypes.c_uint32 * 625).from_address(id(rng) + object.__basicsize__)
    return memoryview(words).cast("B").cast("I")


@cache
def can_seed_side_by_side() -> bool:
    """Say whether that is quicker here, and right: Python promises neither layout nor method."""
    if active_engine() != "compiled" or platform.python_implementation() != "CPython":
        return False
    if Random.__basicsize__ < object.__basicsize__ + 4 * 625:
        return False
    coins, seed = Coins(True), 3**80
    *state, position = coins.rng.getstate()[1]
    if _words_of(coins.rng).tolist() != [position, *state]:
        return False
    coins.seed(seed)
    return coins.rng.getstate() == Random(seed).getstate()
