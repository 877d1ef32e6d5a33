"""A trial that changes a parameter leaves the next trial's as it was given."""

import numpy as np
import pytest

import secbench
from secbench.engine.own_arguments import bound
from support.settings import row_of, uniform

FOUR = uniform([3, 8, 1, 5], 1)


def skip_by_list(game, skips: list[int]):
    skip = skips.pop() if skips else 0
    for e in game:
        if e >= skip and all(game.heavier(e, earlier) for earlier in range(e)):
            game.accept(e)
            return


@pytest.mark.processes
@pytest.mark.parametrize("jobs", [0, 1])
def test_an_algorithm_that_uses_up_a_list(jobs):
    def counts(skips):
        rule = {"name": skip_by_list, "skips": skips}
        results = secbench.evaluate(rule, FOUR, trials=200, **({"jobs": jobs} if jobs else {}))
        return results.elements["accepted"].tolist()

    assert counts([1]) == counts([1] * 200) != counts([0])


def test_a_setting_and_a_metric_that_change_their_parameters():
    @secbench.setting("doubled", tail="light")
    def doubled(rng, instance, weights: list[float]):
        weights[0] *= 2
        return secbench.Deal(rng.permutation(weights))

    @secbench.metric("length", low=0, high=1000)
    def length(trial, seen: list[int]):
        seen.append(0)
        return len(seen)

    setting, metric = {"name": doubled, "weights": [5, 1, 1, 1]}, {"name": length, "seen": [0]}
    row = row_of("first-fit", FOUR, setting, trials=50, metrics=[metric])
    assert row["optimum_weight"] == 10
    assert row.filter(like="metric.length").iloc[0] == 2


def test_containers_are_copied_at_any_depth():
    def spoil(table):
        numbers, members = table["parts"]
        seen = (numbers.tolist(), set(members), len(table))
        numbers += 1
        members.clear()
        table["more"] = 1
        return seen

    call = bound(spoil, {"table": {"parts": (np.arange(2), {7})}})
    assert call() == call() == ([0, 1], {7}, 1)


def test_an_algorithm_that_accepts_nothing_is_pointed_out():
    row = row_of(lambda game: None, FOUR, "secretary", trials=10)
    assert (row["status"], row["weight_fraction"]) == ("ok", 0)
    assert "no trial accepted an element" in row["message"]
