"""Seeding sixteen generators side by side gives exactly what `Random(seed)` does."""

from random import Random

import pytest

from secbench.compiled import active_engine
from secbench.engine.coins import Coins, can_seed_side_by_side

STREAMS = [0, 1, 2**32 - 1, 2**32, 2**64, 2**96 - 1, 3**60]


@pytest.mark.parametrize("stream", STREAMS)
def test_each_trial_has_the_state_of_its_seed_whatever_came_before(stream):
    coins = Coins(side_by_side=True)
    for trial in [0, 1, 15, 16, 31, 7, 2**32 - 1]:
        coins.rng.gauss()  # which keeps a second number for the next call
        coins.seed(seed := stream << 32 | trial)
        assert coins.rng.getstate() == Random(seed).getstate()


def test_the_compiled_engine_uses_it_on_this_python():
    assert can_seed_side_by_side() == (active_engine() == "compiled")
