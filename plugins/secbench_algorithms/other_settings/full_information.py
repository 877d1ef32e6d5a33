"""The best rule for choosing the greatest of n draws from a known distribution."""

from itertools import accumulate

import secbench
from secbench_algorithms.claims import is_single_choice
from secbench_algorithms.other_settings.conditions import is_continuous_iid, order_ignores_weights
from secbench_algorithms.other_settings.full_information_bound import chance_of_the_best


def best(instance: secbench.Instance, setting: secbench.SettingFacts) -> secbench.Guarantee | None:
    """In the iid setting, on rank one without loops, it takes the best with a chance that falls
    with n to 0.5801, unless the order depends on the weights.
    """
    if is_continuous_iid(setting) and order_ignores_weights(setting) and is_single_choice(instance):
        return chance_of_the_best(instance.n)
    return None


@secbench.algorithm("full-information", guarantee=best, needs=["weights", "distributions"])
def full_information(game: secbench.Game) -> None:
    """Take the first record whose quantile is high enough for the number of arrivals left.

    Source: Gilbert and Mosteller (1966). The rule was not compared with the paper's text.
    """
    distributions = game.advice("distributions")
    record = None
    for e in game:
        if (record is None or game.heavier(e, record)) and game.can_accept(e):
            record = e
            quantile = float(distributions[game.label(e)].cdf(game.weight(e)))
            if is_high_enough(quantile, game.n - 1 - e):
                game.accept(e)
                return


def is_high_enough(quantile: float, to_come: int) -> bool:
    """Say whether the quantile is at least the b that solves Σ (b^−j − 1)/j = 1, for j ≤ `to_come`.

    >>> is_high_enough(0.69, 2), is_high_enough(0.68, 2)
    (True, False)
    """
    if quantile < 0.5:  # the least threshold but the last
        return to_come == 0
    terms = ((quantile**-j - 1) / j for j in range(1, to_come + 1))
    return all(total <= 1 for total in accumulate(terms))
