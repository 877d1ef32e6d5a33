"""The example on the least expected rank. Each comparison has a false-alarm rate of 1e-4."""

import runpy
from itertools import permutations

import pytest

import secbench
from support.commands import ROOT
from support.settings import is_near, row_of

EXAMPLE = ROOT / "examples/expected_rank"
RULES = runpy.run_path(str(EXAMPLE / "rank.py"))
TEN = {"matroid": "uniform", "n": 10, "rank": 1}


def test_the_best_rule_has_its_published_rank():
    row = row_of(RULES["least_rank"], TEN, objective="metric.place", trials=6000)
    assert is_near(row, "metric.place", 2.5579) and not is_near(row, "metric.place", 2.75)


def test_over_all_orders_of_four_it_has_the_exact_least_rank():
    orders = iter(permutations(range(4)))

    class EachOrder:
        n = 4

        def __iter__(self):
            self.order = next(orders)
            return iter(self.order)

        def relative_rank(self, e):
            return 1 + sum(other < e for other in self.order[: self.order.index(e)])

        def accept(self, e):
            places.append(e + 1)

    places = []
    for _ in range(24):
        RULES["least_rank"](EachOrder())
    assert len(places) == 24 and sum(places) / 24 == 15 / 8


@pytest.mark.simulation
def test_tuning_on_place_brings_the_simpler_rule_close_to_it():
    over = {"watch": (0, 0.8), "slack": (0.2, 2)}
    options = {"instances": TEN, "measure": "metric.place", "search": False, "trials": 150_000}
    tuned = secbench.tune(RULES["patience"], over, **options)
    assert tuned.gain_low > 0 and tuned.high > 2.5579 and tuned.value < 2.85


@pytest.mark.reports
def test_the_example_runs_and_draws_its_figure(tmp_path):
    results = secbench.run(EXAMPLE / "rank.toml", out=tmp_path, trials=2000, jobs=1)
    assert list(results.worst["algorithm"]) == ["least-rank", "patience", "classical"]
    assert (tmp_path / "figures/rank.png").is_file()
