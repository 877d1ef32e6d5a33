"""sample-reserve and singla against their definition, trial by trial with the same coins."""

import pytest

import secbench
from secbench.engine.trials import replay
from support.games import AWKWARD, match_of, mutant
from support.laws import greedy
from support.survivor_by_the_book import by_weight

GRAPH = secbench.make_instance(generator="random-graph", vertices=6, edges=13)


def by_the_book(game, a):
    def basis(elements):
        return set(greedy(game, by_weight(game, elements)))

    sample = game.sample(1 - a)
    x, frozen, arrivals_left = set(sample), set(), game.n - len(sample)
    active = [f for f in reversed(sample) if game.rng.random() < a / (1 - a)][::-1]
    while arrivals_left:
        if game.rng.random() < len(active) / (len(active) + arrivals_left):
            e = active.pop(0)
        else:
            e, arrivals_left = next(game), arrivals_left - 1
        if basis(x ^ {e}) & frozen == basis(x) & frozen:
            x ^= {e}
            if e in basis(x):
                game.accept(e)
        frozen.add(e)


def agrees(rule, instance, share, **parameters):
    ours, literal = match_of(rule, instance, **parameters), match_of(by_the_book, instance, a=share)
    return all(replay(ours, k).accepted == replay(literal, k).accepted for k in range(400))


@pytest.mark.parametrize("instance", [GRAPH, AWKWARD])
def test_every_trial_agrees(instance):
    assert agrees("singla", instance, 0.5)
    assert agrees("sample-reserve", instance, 0.4, a=0.4)


def test_never_refusing_a_removal_disagrees():
    """Acceptance rates on small uniform matroids do not show this fault."""
    broken = mutant("sample_reserve", ("if reference.replacement(f) not in frozen:", "if True:"))
    assert not agrees(broken.sample_reserve, GRAPH, 0.5, a=0.5)
