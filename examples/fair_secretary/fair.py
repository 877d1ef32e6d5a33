"""The fair secretary of Correa, Cristi, Dütting and Norouzi-Fard (2021).

Candidates are compared only within their groups. Run: secbench run fair.toml
"""

import math

import secbench


def records_in_groups(game):
    """Yield each arrival that is the best of its group so far, with that group's number."""
    best = {}
    for e in game:
        group = game.feature("group", e)
        if group not in best or game.heavier(e, best[group]):
            best[group] = e
            yield e, list(best).index(group)


@secbench.algorithm("fair", needs=["features"])
def fair(game, groups: int = 4):
    """After a sample of k^(−1/(k − 1)), take the first who is the best of their group so far."""
    sample = groups ** (-1 / (groups - 1))
    for e, _ in records_in_groups(game):
        if game.time > sample:
            game.accept(e)
            return


@secbench.algorithm("one-random-group", needs=["features"])
def one_random_group(game, groups: int = 4):
    """Play the classical rule on one group, and ignore the others."""
    chosen = game.rng.randrange(groups)
    for e, group in records_in_groups(game):
        if group == chosen and game.time > 1 / math.e:
            game.accept(e)
            return


@secbench.metric("best-of-group", low=0, high=1)
def best_of_group(trial):
    """For each group, whether its best candidate was picked."""
    groups = trial.feature("group")
    best = {groups[e]: e for e in trial.instance.order[::-1]}
    return {group: e in trial.accepted for group, e in best.items()}
