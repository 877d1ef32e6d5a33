"""Budgets are in trials, so each result follows from its seed.

The rules here have worst cases in closed form. Their peaks are so wide, against the trials, that a
sound tuner misses a bound on far fewer than 1 seed in 100.
"""

import re
from math import exp, isnan

import numpy as np
import pandas as pd
import pytest

import secbench
from secbench.report.digits import estimate_text
from secbench.workbench.search import budget
from secbench.workbench.tune import api
from secbench.workbench.tune.smoothing import least_curve, smoothed
from support.commands import cli, write
from support.toy_plugins import with_chance


def free(n):
    return {"generator": "free", "n": n}


def tuned(rule, over, instances=None, trials=60_000, **options):
    options = {"search": False, "jobs": 1} | options
    return secbench.tune(rule, over, instances=instances or free(1), trials=trials, **options)


def test_the_worst_instance_decides_and_the_guarantee_is_never_read():
    def unreadable(instance, p):
        raise AssertionError

    # The least of p and 1 − p/2 peaks at 2/3, though the average only grows with p.
    @secbench.algorithm("crossing", guarantee=unreadable)
    def crossing(game, p: float):
        with_chance(game, p if game.n == 1 else 1 - p / 2)

    result = tuned(crossing, {"p": (0, 1)}, [free(1), free(2)])
    p = result.parameters["p"]
    assert abs(p - 2 / 3) < 0.05
    assert abs(result.value - min(p, 1 - p / 2)) < 0.02
    assert (result.instances, result.added, result.findings) == (2, 0, ())
    assert f"p = {p}</td>" in result._repr_html_()


@pytest.mark.workbench
def test_a_whole_number_and_a_fraction_are_tuned_at_once():
    def hill(game, k=1, q=0.5, height=0.0):
        assert type(k) is int
        with_chance(game, height - abs(k - 13) / 25 - 3 * (q - 0.7) ** 2)

    result = tuned(hill, {"k": (1, 20), "q": (0, 1.0)}, parameters={"height": 0.9}, trials=400_000)
    assert (result.parameters["k"], result.parameters["height"]) == (13, 0.9)
    assert abs(result.parameters["q"] - 0.7) < 0.08
    assert result.figure().texts[0].get_text().startswith("Chosen: k = 13")


def test_the_choice_stays_on_the_safe_side_of_a_cliff():
    def cliff(game, p=0.5):
        with_chance(game, p if p < 0.63 else 0)

    assert 0.58 < tuned(cliff, {"p": (0.0, 1.0)}).parameters["p"] < 0.63


@secbench.matroid("always-free")
class AlwaysFree(secbench.Matroid):
    """A search can only resize it. In a shipped family it would lower the rank, and ruin any p."""

    def __init__(self, n: int):
        super().__init__(n)

    def is_independent(self, elements):
        return True


@pytest.mark.workbench
@pytest.mark.quick
def test_the_final_figure_counts_the_instances_that_the_search_found():
    def fades(game, p=0.5):
        with_chance(game, p if game.n < 4 else p / 4)

    three = {"matroid": "always-free", "n": 3}
    result = tuned(fades, {"p": (0.0, 0.8)}, three, 20_000, search=True, plugins=[AlwaysFree])
    assert result.instances == 1 + result.added > 1
    assert result.instance.startswith("found by search")
    assert result.high < 0.3  # on the given instance, it is 0.8


@pytest.mark.workbench
def test_a_search_adds_the_instance_that_hurts():
    def short_sighted(game, p=0.5):
        with_chance(game, p if game.n < 4 else 0.8 - p)

    three, over = {"matroid": "always-free", "n": 3}, {"p": (0.0, 0.8)}
    alone, searched = (
        tuned(short_sighted, over, three, 250_000, search=s, plugins=[AlwaysFree])
        for s in (False, True)
    )
    assert (alone.parameters["p"], alone.added) == (0.8, 0)
    assert "p is at an end of its range" in alone.notes[-1]
    assert searched.added >= 1
    assert abs(searched.parameters["p"] - 0.4) < 0.05


def test_it_says_when_nothing_tells_the_choices_apart():
    def indifferent(game, p=0.5):
        with_chance(game, 0.5)

    result = tuned(indifferent, {"p": (0.1, 0.9)}, trials=30_000)
    assert "cannot tell the choices of p apart anywhere from 0.1 to 0.9" in result.notes[0]


@pytest.mark.workbench
def test_the_usual_budget_is_in_trials_unless_the_algorithm_is_slow(monkeypatch):
    def hill(game, p=0.5):
        with_chance(game, 4 * p * (1 - p) / 2)

    monkeypatch.setattr(api, "_USUAL_TRIALS", 20_000)
    usual, given = (tuned(hill, {"p": (0.1, 0.9)}, trials=count) for count in (None, 20_000))
    assert str(usual) == str(given)
    monkeypatch.setattr(budget, "_SLOW_PACE", -1.0)
    monkeypatch.setattr(api, "_USUAL_SECONDS", 0.2)
    assert "would take too long" in tuned(hill, {"p": (0.1, 0.9)}, trials=None).notes[0]


def test_a_failure_names_the_choice():
    def brittle(game, p=0.5):
        with_chance(game, 1 / (1 - p) / 100)

    with pytest.warns(RuntimeWarning, match="were not tuned, as the algorithm failed.*ZeroDiv"):
        result = tuned(brittle, {"p": (0.0, 1.0)}, trials=5000)
    assert isnan(result.value)
    assert re.match(r"error: on free .*with p = 1\.0: .*ZeroDivisionError", str(result))


@pytest.mark.workbench
def test_the_saved_experiment_repeats_the_figure(tmp_path):
    write(tmp_path / "own.toml", 'instances = [{generator = "hat", claws = [1, 2]}]')
    arguments = ["--over", "p=0.2:0.8", "--instances", "own.toml", "--trials", 40_000, "--jobs", 1]
    done = cli("tune", "dynamic-thinning", *arguments, cwd=tmp_path)
    assert done.returncode == 0
    folder = tmp_path / "reports/tune-dynamic-thinning"
    assert (folder / "tuned.png").stat().st_size > 5000
    secbench.run(folder / "tuned.toml", out=tmp_path / "r", jobs=1)
    row = pd.read_csv(tmp_path / "r/worst.csv").assign(status="ok").iloc[0]
    assert f"p = {row['algorithm.p']}\n" in done.stdout
    assert f"min_probability = {estimate_text(row, 'min_probability')} (95%" in done.stdout


@pytest.mark.workbench
@pytest.mark.parametrize(
    ("name", "over", "bound", "least"),
    [
        ("dynamic-thinning", {"p": (0.2, 0.8)}, lambda p: p * (1 - exp(1 - 1 / p)), 0.315),
        ("sample-reserve", {"a": (0.1, 0.5)}, lambda a: a * (1 - a / (2 - 2 * a)), 0.265),
    ],
)
def test_the_published_parameters_are_found_on_the_suite(name, over, bound, least):
    far_off = {key: low + 0.05 for key, (low, _) in over.items()}
    assert bound(**far_off) < least - 0.05
    assert bound(**secbench.tune(name, over, parameters=far_off).parameters) >= least


def test_smoothing_finds_a_flat_peak_that_the_raw_estimates_miss():
    rng, points = np.random.default_rng(0), np.linspace(0.3, 0.7, 13)[:, None]
    values = 0.3 - 1.6 * (points - 0.5) ** 2 + rng.normal(0, 0.01, (13, 400))
    errors = np.full_like(values, 0.01)
    raw, fitted = (
        points[v.argmax(axis=0)] - 0.5 for v in (values, smoothed(points, values, errors))
    )
    assert (fitted**2).mean() < (raw**2).mean() / 4
    # The least of 400 equal curves is not dragged down by their noise.
    assert abs(least_curve(points, values, errors)[6] - 0.3) < 0.003


@pytest.mark.parametrize(
    ("over", "options", "message"),
    [
        ({}, {}, "name a parameter and its range"),
        ({"q": (0, 1)}, {}, 'no parameter "q"'),
        ({"p": (0.8, 0.2)}, {}, "is empty"),
        ({"p": 0.5}, {}, "0.5 is no range"),
        ({"p": (0.2, float("inf"))}, {}, "is no range"),
        ({"p": (-1e308, 1e308)}, {}, "is no range"),
        ({"p": (0, 10**400)}, {}, "is no range"),
        ({"p": (0.2, 1.5)}, {}, "1.5 will not do"),
        ({"p": (0.2, 0.8)}, {"parameters": {"p": "half"}}, "--set gives its start"),
        ({"p": (0.2, 0.8)}, {"measure": "seconds"}, "measure: unknown value"),
        ({"p": (0.2, 0.8)}, {"instances": free(0)}, "no instance has an element to win"),
        ({"p": [(0, 1)] * 21}, {}, "at most 20 numbers"),
        ({"p[0]": (0, 1)}, {}, "p has no list as its default"),
    ],
)
def test_bad_input_is_refused(over, options, message):
    with pytest.raises(secbench.InputError, match=re.escape(message)):
        secbench.tune("dynamic-thinning", over, **options)


def test_a_malformed_range_exits_2(tmp_path):
    done = cli("tune", "dynamic-thinning", "--over", "p=0.2", cwd=tmp_path)
    assert (done.returncode, "write KEY=LOW:HIGH" in done.stderr) == (2, True)


def price(game, t: float):
    for e in game:
        if game.weight(e) > t and game.can_accept(e):
            game.accept(e)


PRICE = secbench.algorithm("price", needs=["weights"])(price)


@pytest.mark.workbench
def test_a_file_s_settings_are_not_dropped_in_silence(tmp_path):
    text = '[[instances]]\ngenerator = "free"\nn = 2\n[[settings]]\nname = "iid"\n'
    file = write(tmp_path / "in.toml", text)
    with pytest.raises(secbench.InputError, match=r"settings.*in\.toml.*--setting"):
        tuned(PRICE, {"t": (0, 1)}, file)
    assert tuned(PRICE, {"t": (0, 1)}, file, 5000, setting="iid").parameters["t"] < 0.3


@pytest.mark.workbench
def test_every_draw_of_an_instance_counts():
    drawn = free(1) | {"weights": "uniform", "draws": 6}
    lightest = secbench.evaluate("first-fit", drawn, trials=1).elements["weight"].min()
    result = tuned(PRICE, {"t": (0, 1)}, drawn, 10_000)
    assert (result.instances, result.value) == (6, 1)
    assert result.parameters["t"] < lightest


def test_whole_numbers_that_were_only_guessed_are_pointed_out():
    notes = tuned(lambda game, p: with_chance(game, p), {"p": (0, 1)}, trials=5000).notes
    assert any("only whole numbers" in note and "0.0:1.0" in note for note in notes)


@pytest.mark.workbench
def test_no_choice_is_ruled_out_where_weights_have_no_variance():
    pareto = {"name": "iid", "law": "pareto"}
    result = tuned(PRICE, {"t": (1, 100)}, free(3), 5000, setting=pareto)
    assert result.rivals == {"t": (1, 100)}
    assert any("no variance" in note for note in result.notes)


def test_the_start_is_kept_unless_a_gain_is_shown():
    def hill(game, p=0.5):
        with_chance(game, 0.6 - (p - 0.52) ** 2)

    kept = tuned(hill, {"p": (0.0, 1.0)}, trials=20_000)
    assert (kept.parameters, kept.gain, kept.gain_low, kept.gain_high) == ({"p": 0.5}, 0, 0, 0)
    moved = tuned(hill, {"p": (0.0, 1.0)}, trials=20_000, parameters={"p": 0.1})
    truth = 0.42**2 - (moved.parameters["p"] - 0.52) ** 2
    assert 0 < moved.gain_low <= moved.gain <= moved.gain_high < moved.gain_low + 0.15
    assert abs(moved.gain - truth) < moved.gain_high - moved.gain_low
    assert "gain over the start at p = 0.1" in str(moved)


def peaks(game, p: float = 0.1, rates: tuple[float, ...] = (1.0, 1.0, 1.0, 1.0)):
    """Its worst case, over 1 and 2 elements, peaks at 0.9."""
    misses = [(rate - best) / 4 for rate, best in zip(rates, (0.5, 2, 3, 1), strict=True)]
    own = misses[:2] if game.n == 1 else misses[2:]
    with_chance(game, 0.9 - abs(p - 0.6) / 2 - sum(map(abs, own)) / 2)


@pytest.mark.workbench
def test_five_numbers_with_a_list_among_them_are_tuned():
    over = {"p": (0, 1), "rates": [(0, 4)] * 4}
    result = tuned(peaks, over, [free(1), free(2)], 120_000)
    assert result.value > 0.8  # from 0.4
    assert result.gain_low > 0.3
    assert abs(result.parameters["rates"][2] - 3) < 0.6
    assert len(result.figure().axes[0].get_yticks()) == 5


def test_one_entry_of_a_list_is_tuned_and_the_others_stay():
    result = tuned(peaks, {"rates[1]": (0, 4)}, trials=20_000, parameters={"rates": [3, 0, 2, 2]})
    first, second, *others = result.parameters["rates"]
    assert (first, others, abs(second - 2) < 0.8) == (3, [2, 2], True)


@pytest.mark.parametrize(
    ("over", "message"),
    [
        ({"rates": (0, 4)}, "rates is a list. Tune all its entries with --over 'rates[:]="),
        ({"rates[4]": (0, 4)}, "rates has the entries 0 to 3"),
        ({"rates[:]": (0, 4), "rates[-1]": (0, 1)}, "rates[3] has two ranges"),
        ({"rates": [(0, 4), 1]}, "rates[1]: 1 is no range"),
    ],
)
def test_bad_ranges_of_a_list_are_refused(over, message):
    with pytest.raises(secbench.InputError, match=re.escape(message)):
        tuned(peaks, over)


def test_the_heat_map_has_the_worst_of_all_instances():
    def corners(game, p=0.5, q=0.5):
        """Only the instance of 8 elements hurts a high p, and it is the easiest anywhere else."""
        with_chance(game, (0.1 if p > 0.9 else 0.9) if game.n == 8 else 0.5 - abs(p - q) / 4)

    instances = [free(n) for n in range(1, 9)]
    result = tuned(corners, {"p": (0.0, 1.0), "q": (0.0, 1.0)}, instances, 100_000)
    printed = {t.get_position(): float(t.get_text()) for t in result.figure().axes[0].texts}
    assert len(printed) == 25
    for (p, q), value in printed.items():
        assert abs(value - (0.1 if p > 0.9 else 0.5 - abs(p - q) / 4)) < 0.2


@pytest.mark.parametrize(
    ("trials", "is_rough"),
    [(3000, True), pytest.param(300_000, False, marks=pytest.mark.workbench)],
)
def test_the_curve_says_when_its_races_were_too_short_to_find_the_worst(trials, is_rough):
    def coin(game, p=0.5):
        with_chance(game, 0.3)

    result = tuned(coin, {"p": (0.0, 1.0)}, [free(1), free(2)], trials)
    assert result.figure().axes[0].get_title().startswith("Few trials") == is_rough


def test_a_metric_of_which_less_is_better_is_driven_down():
    def first_or_last(game, p=0.0):
        for e in game:
            if game.can_accept(e) and (e == 1 or game.rng.random() < abs(p - 0.7)):
                game.accept(e)

    @secbench.metric("haste", low=0, high=1, better="lower")
    def haste(trial):
        return trial.accepted[0] == trial.order[0]

    pair = {"matroid": "uniform", "n": 2, "rank": 1}
    result = tuned(first_or_last, {"p": (0.0, 1.0)}, pair, 20_000, measure=haste)
    assert (result.measure, abs(result.parameters["p"] - 0.7) < 0.1) == ("metric.haste", True)
    assert result.value < 0.1 < 0.5 < result.gain_low
