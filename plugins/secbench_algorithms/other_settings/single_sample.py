"""A prophet algorithm that earns half the optimum from one sample of each weight."""

import secbench
from secbench_algorithms.other_settings.conditions import deals_cards, order_ignores_weights


def half(instance: secbench.Instance, setting: secbench.SettingFacts) -> secbench.Guarantee | None:
    """Exactly 1/2 of the weight, if each element's sample and weight are equally likely either way
    round, independently of the others, and the order does not depend on them.
    """
    if deals_cards(setting) and order_ignores_weights(setting):
        return secbench.Guarantee(weight=0.5, exact=True)
    return None


@secbench.algorithm("single-sample", guarantee=half, needs=["weights", "matroid", "samples"])
def single_sample(game: secbench.Game) -> None:
    """Reconstruction: swap samples for weights by fair coins, and take what turns greedy.

    Source of the distribution of the accepted set: Abdi, Banihashem, Hajiaghayi and Mittal,
    arXiv:2609.19118, and the abstract of "As Easy as Rank One", arXiv:2611.08869 (both unrefereed).
    The rule was derived from it, and may differ from theirs.
    """
    x = dict(game.advice("samples"))
    greedy = game.matroid.basis()  # Greedy(x), on the positive entries
    for label, entry in x.items():
        if entry > 0:
            greedy.add(label, -entry)

    def change(label: secbench.Label, entry: float) -> secbench.Label | None:
        """Set x[label], and return the other member that Greedy(x) loses by that, if any."""
        was_greedy, lost = label in greedy, None
        if x[label] > 0:
            greedy.remove(label)
        if entry > 0:
            lost = greedy.partner(label, -entry)
            greedy.add(label, -entry)
        x[label] = entry
        return None if was_greedy else lost

    taken: dict[secbench.Label | None, bool] = {}  # for each arrived element
    for e in game:
        label = game.label(e)
        sample = x[label]
        lost = change(label, game.weight(e))
        go = not taken[lost] if lost in taken else game.rng.random() < 0.5
        taken[label] = go and label in greedy
        if taken[label]:
            game.accept(e)
        if not go:
            change(label, sample)
