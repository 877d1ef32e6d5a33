"""The rule that prices the waiting vertices by a greedy matching of a sample."""

import secbench
from secbench_algorithms.ranges import OpenProbability
from secbench_algorithms.weight_order import heaviest_first


@secbench.in_random_order
def share(instance: secbench.Instance, p: float) -> secbench.Guarantee | None:
    """p(1 − p)/2 of the weight, which is 1/8 at p = 1/2."""
    return None if instance.is_matroid else secbench.Guarantee(weight=p * (1 - p) / 2)


@secbench.algorithm(
    "greedy-prices",
    guarantee=share,
    needs=["weights", "structure"],
    families=["bipartite-matching"],
)
def greedy_prices(game: secbench.Game, p: OpenProbability = 0.5) -> None:
    """Price each waiting vertex by the sample's greedy matching, and sell to whoever beats that.

    An arrival offers only its heaviest edge that beats its price. Weights are only compared,
    except that an edge of weight 0 is ignored.

    Source: Korula and Pál (arXiv:0807.1139), from a summary of the rule.
    """
    matched: list[int] = []
    for e in sorted(game.sample(p), key=heaviest_first(game)):
        if game.weight(e) > 0 and game.is_independent([*matched, e]):
            matched.append(e)
    price = {game.structure(e): e for e in matched}

    def beats_its_price(e: int) -> bool:
        vertex = game.structure(e)
        return game.weight(e) > 0 and (vertex not in price or game.heavier(e, price[vertex]))

    for batch in game.batches():
        offers = sorted(filter(beats_its_price, batch), key=heaviest_first(game))
        if offers and game.can_accept(offers[0]):
            game.accept(offers[0])
