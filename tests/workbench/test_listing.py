"""An algorithm that leans on vertex numbers is caught, and a small search owns up."""

import re
from random import Random

import pytest

import secbench
from secbench.workbench.search.mutations import mutated

STAR = {"label": "star", "matroid": "graphic", "edges": [[0, 1], [0, 2], [0, 3]]}


def on_three_free_edges(instance):
    return secbench.Guarantee(probability=0.9) if instance.n == instance.rank == 3 else None


@secbench.algorithm("at-zero", guarantee=on_three_free_edges, needs="structure", families="graphic")
def at_zero(game):
    """Right on a star only while its centre is vertex 0."""
    for e in game:
        if 0 in game.structure(e) and game.can_accept(e):
            game.accept(e)


@pytest.mark.workbench
def test_a_check_renumbers_the_users_instance():
    stars = [STAR | {"weights": [3, 2, weight]} for weight in (1, 4, 5)]
    assert set(secbench.evaluate(at_zero, stars, trials=50).summary["min_probability"]) == {1}
    # Each of six renumberings moves the centre with chance 1/2.
    (finding,) = secbench.check(at_zero, instances=stars, trials=50, jobs=1).findings
    assert (finding.kind, "relisted" in finding.instance) == ("refuted", True)


def test_a_search_renumbers_only_for_an_algorithm_that_can_tell():
    star, rng = secbench.make_instance(**STAR), Random(0)

    def moves_the_centre(listing_matters):
        tables = (mutated(STAR, star, rng, False, listing_matters) for _ in range(100))
        edges = (table["edges"] for table in tables)
        return any(sorted(map(sorted, e)) == STAR["edges"] and e[0][0] != 0 for e in edges)

    assert moves_the_centre(True)
    assert not moves_the_centre(False)


@pytest.mark.workbench
def test_a_small_search_says_that_it_could_not_try_its_battery():
    small, larger = (secbench.search("greedy-improving", trials=t, jobs=1) for t in (3000, 40_000))
    assert "the budget was too small to try the starting instances" in str(small)
    assert small.candidates < 10
    assert "too small" in small._repr_html_()
    assert larger.candidates > 100
    margin = re.search(r"only to within about ([\d.]+),", " ".join(larger.notes))[1]
    assert larger.low - float(margin) < 0.11  # what the battery's largest hat gives


@pytest.mark.workbench
def test_a_sufficient_search_does_as_well_as_its_battery_and_says_nothing():
    # The last two rounds give a finalist a thirtieth: over 1,000 trials even on 1,000 elements.
    result = secbench.search("greedy-improving", trials=1_600_000, jobs=1)
    assert (result.notes, result.low < 0.11) == ((), True)
