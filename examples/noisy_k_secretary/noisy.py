"""Choosing k elements whose weights are seen through noise. Run: secbench run noisy.toml"""

import math

import secbench


@secbench.algorithm("on-pace", needs=["rank"])
def on_pace(game, sample: float = 0.2):
    """At time t, accept an arrival that seems to be among the kt heaviest so far."""
    game.sample(sample)
    for e in game:
        if game.relative_rank(e) <= math.ceil(game.rank * game.time) and game.can_accept(e):
            game.accept(e)
