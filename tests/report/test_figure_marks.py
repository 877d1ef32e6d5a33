"""Each mark stands where the summary says, in its own series' style, and the caption is true."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from matplotlib.colors import to_rgb

import secbench
from secbench.report.archive import write_archive
from secbench.report.figures.series import algorithm_styles
from support.figures import dashed, drawing, keys, points, segments

P = [0.6, 0.2, 0.8, 0.4]
STYLES = algorithm_styles(["dynamic-thinning", "singla", "first-fit", "virtual"])
BLUE, GREEN = (STYLES[name].colour for name in ("dynamic-thinning", "singla"))


def gamma(p):
    return p * (1 - np.exp(1 - 1 / p))


@pytest.fixture(scope="module")
def grid():
    algorithms = [{"name": "dynamic-thinning", "p": P}, {"name": "singla", "trials": 300}]
    instances = [
        {"generator": "hat", "claws": [8, 1, 3]},
        {"matroid": "uniform", "n": 7, "rank": 3},
    ]
    return secbench.evaluate([*algorithms, "first-fit", "virtual"], instances, trials=400)


def test_a_sweep_has_the_summarys_points_bars_and_guarantees(grid):
    cells = grid.summary.query("instance == 'uniform'").sort_values("algorithm.p")
    own, singla = (cells[cells["algorithm"] == name] for name in ("dynamic-thinning", "singla"))
    where = {"instance": "uniform", "algorithm": ["dynamic-thinning", "singla"]}
    figure = secbench.plot(grid, "sweep", x="algorithm.p", y="competitive_ratio", where=where)
    (ax,) = figure.axes
    columns = ["algorithm.p", "competitive_ratio_low", "algorithm.p", "competitive_ratio_high"]
    assert points(ax, BLUE).tolist() == own[["algorithm.p", "competitive_ratio"]].values.tolist()
    assert segments(ax, BLUE) == list(own[columns].itertuples(index=False, name=None))
    along = np.linspace(0.2, 0.8, 97)
    assert dashed(ax) == {BLUE: pytest.approx(1 / gamma(along)), GREEN: [4, 4]}
    # singla has no p, so it is a line across the panel, with its interval at the end.
    solid = [line for line in ax.lines if line.get_color() == GREEN and line.get_linestyle() == "-"]
    value, low, high = (singla[f"competitive_ratio{end}"].item() for end in ("", "_low", "_high"))
    assert [list(line.get_ydata()) for line in solid] == [[value, value], [low, high]]
    assert "what has no $p$: singla." in figure.caption
    hollow = [line for line in ax.lines if line.get_markerfacecolor() == "white"]
    assert {(line.get_marker(), round(line.get_ydata()[0], 6)) for line in hollow} == {
        (STYLES["singla"].marker, 4),
        (STYLES["dynamic-thinning"].marker, round(1 / gamma(0.8), 6)),
    }


def test_a_guarantee_is_a_dash_in_its_algorithms_colour_joined_to_its_point(grid):
    where = {"instance": "uniform", "algorithm": ["singla", "first-fit"]}
    (ax,) = secbench.plot(grid, "comparison", where=where).axes
    ((x, y),) = points(ax, GREEN)
    _, (left, level, right, _), stem = segments(ax, GREEN)
    assert (level, (left + right) / 2, stem) == (0.25, pytest.approx(x), (x, 0.25, x, y))
    assert len(segments(ax, STYLES["first-fit"].colour)) == 1
    (ax,) = secbench.plot(grid, "comparison", where=where, guarantees=False).axes
    assert len(segments(ax, GREEN)) == 1


def test_only_a_refuted_guarantee_is_ringed_and_only_on_its_measure():
    @secbench.algorithm("boast", guarantee=secbench.Guarantee(weight=0.9))
    def boast(game):
        pass

    results = secbench.evaluate([boast, "singla"], {"generator": "hat", "claws": [1, 2]}, trials=99)
    for table, rings in [
        ({"kind": "comparison"}, [0, 0]),
        ({"kind": "sweep", "x": "n"}, [0, 0]),
        ({"kind": "comparison", "worst": True}, [0]),
        ({"kind": "comparison", "y": "min_probability"}, []),
    ]:
        figure = secbench.plot(results, **table)
        lines = [line for line in figure.axes[0].lines if line.get_zorder() == 4]
        assert [y for line in lines for y in line.get_ydata()] == rings
        assert "refute a claim of boast on hat (claws=1) and boast on" in figure.caption


def test_a_heat_map_puts_each_number_under_its_names(grid):
    where = {"algorithm": "dynamic-thinning", "instance": "hat"}
    ax = secbench.plot(grid, "heatmap", x="algorithm.p", rows="instance.claws", where=where).axes[0]
    cells = grid.summary.query("algorithm == 'dynamic-thinning' and instance == 'hat'")
    table = cells.pivot(index="instance.claws", columns="algorithm.p", values="weight_fraction")
    assert ax.collections[0].get_array().tolist() == table.to_numpy().tolist()
    assert [float(text.get_text()) for text in ax.get_xticklabels()] == list(table.columns)
    assert [float(text.get_text()) for text in ax.get_yticklabels()] == list(table.index)
    for text in ax.texts:
        column, row = map(int, text.get_position())
        assert float(text.get_text()) == round(table.iloc[row, column], 2)
    assert len(ax.texts) == 12


def test_a_paired_figure_subtracts_the_baseline_on_the_same_instance(grid):
    table = grid.summary.set_index(["algorithm_variant", "instance_variant"])
    for measure in ("weight_fraction", "min_probability"):
        shown = drawing(grid, kind="paired", y=measure, baseline="singla", where={"n": [3, 17]})
        own = shown.data.query("algorithm_variant == 'first-fit'").set_index("instance_variant")
        expected = (table.loc["first-fit", measure] - table.loc["singla", measure])[own.index]
        assert len(own) == 2 and list(own["difference"]) == pytest.approx(list(expected))
        assert list(points(shown.figure.axes[0], "#888888")[:, 1]) == list(own["difference"])
        assert (own["difference_low"] < own["difference"]).all()
        assert (own["difference"] < own["difference_high"]).all()
    widest = table.loc["first-fit", f"{measure}_high"] - table.loc["singla", f"{measure}_low"]
    assert (own["difference_high"] > widest[own.index]).all()  # the two share the risk
    rows = grid.differences.query("baseline == 'singla' and measure == 'min_probability'")
    assert list(own["difference_high"]) == list(
        rows.set_index("cell")["difference_high"][own["cell"]]
    )


@pytest.mark.parametrize("measure", ["weight_fraction", "competitive_ratio", "min_probability"])
def test_a_worst_case_figure_shows_the_worst_case_table(grid, measure):
    shown = drawing(grid, kind="comparison", y=measure, worst=True)
    columns = [measure, f"{measure}_low", f"{measure}_high", "instances"]
    data, table = (frame.set_index("algorithm_variant") for frame in (shown.data, grid.worst))
    assert data[columns].equals(table.loc[data.index, columns]) and len(data) == 7
    assert list(data["instance_variant"]) == list(table.loc[data.index, f"{measure}_instance"])
    (ax,) = shown.figure.axes
    names = [text.get_text() for text in ax.get_yticklabels()]
    assert points(ax, GREEN).tolist() == [[table.loc["singla", measure], names.index("singla")]]
    low, _, high, _ = segments(ax, GREEN)[0]
    assert [low, high] == list(table.loc["singla", columns[1:3]])
    # The best is on top, but virtual met only the uniform matroid.
    ranked = list(data[measure][:-1])
    assert ranked == sorted(ranked, reverse=measure != "competitive_ratio")
    assert names[-1] == "virtual [sees rank]*" and "virtual (skipped on 3)." in shown.caption
    assert "over 4 instances: hat (claws=8), hat (claws=1), hat (claws=3) and" in shown.caption
    assert "only a bound" in shown.caption


def test_a_worst_case_is_over_the_chosen_instances_that_share_its_place(grid):
    table = grid.summary.query("algorithm == 'first-fit'")
    where = {"algorithm": "first-fit", "n": [3, 7]}
    data = drawing(grid, kind="sweep", x="n", worst=True, where=where).data.set_index("x")
    assert data["instances"].to_dict() == {3: 1, 7: 2}
    assert data.loc[3, "weight_fraction"] == table.query("n == 3")["weight_fraction"].item()
    assert data.loc[7, "weight_fraction_low"] == table.query("n == 7")["weight_fraction_low"].min()


def test_the_guarantee_of_a_worst_case_is_the_weakest_and_must_cover_every_instance(grid):
    summary = grid.summary.copy()
    own = summary.index[summary["algorithm"] == "singla"]
    for claims, expected in ([0.1, 0.2, 0.05, 0.2], [0.05]), ([0.1, 0.2, np.nan, 0.2], []):
        summary.loc[own, "guarantee"] = claims
        shown = drawing(replace(grid, summary=summary), kind="comparison", worst=True)
        assert list(shown.data.query("algorithm_variant == 'singla'")["claim"].dropna()) == expected


def test_every_other_kind_shows_a_worst_case_too(grid):
    worst = grid.worst.set_index("algorithm_variant")
    where = {"algorithm": ["first-fit", "singla"]}
    for kind, measure in ("elements", "min_probability"), ("arrivals", "weight_fraction"):
        data = drawing(grid, kind=kind, worst=True, where=where).data
        shown = dict(zip(data["algorithm_variant"], data["instance_variant"], strict=True))
        assert shown == worst.loc[where["algorithm"], f"{measure}_instance"].to_dict()
    gains = drawing(grid, kind="paired", worst=True, baseline="singla").data
    gains = gains.set_index("algorithm_variant")["difference"]
    values = worst["weight_fraction"]
    assert gains["first-fit"] == values["first-fit"] - values["singla"]
    there = grid.summary.query("algorithm == 'singla' and instance == 'uniform'")
    assert gains["virtual"] == values["virtual"] - there["weight_fraction"].item()
    slowest = drawing(grid, kind="cost", x="n", worst=True, where={"algorithm": "singla"}).data
    seconds = grid.summary.query("algorithm == 'singla'").groupby("n")["seconds"].max() / 300
    assert slowest.set_index("x")["seconds_per_trial"].to_dict() == seconds.to_dict()


def test_the_caption_says_when_trial_counts_differ(grid):
    caption = secbench.plot(grid, "heatmap").caption
    assert "Trial counts differ: 300 for singla, and 400 otherwise." in caption
    caption = secbench.plot(grid, "heatmap", where={"algorithm": "singla"}).caption
    assert "Each measurement has 300 trials." in caption and "differ" not in caption


def test_a_sweep_draws_every_point_at_its_own_x_even_where_series_coincide():
    twins = [{"name": "singla", "label": label} for label in "ab"]
    results = secbench.evaluate(twins, {"generator": "hat", "claws": [1, 2]}, trials=50)
    figure = secbench.plot(results, "sweep", x="instance.claws", guarantees=False)
    (ax,) = figure.axes
    assert len(ax.collections) == 2 and "apart" not in figure.caption
    assert all(mark.get_transform() == ax.transData for mark in [*ax.lines, *ax.collections])


def test_elements_that_would_overprint_are_set_apart(grid):
    where = {"instance": "uniform", "algorithm": "dynamic-thinning"}
    figure = secbench.plot(grid, "elements", where=where)
    bars = figure.axes[0].collections[::2]
    at = sorted(c.get_transform().transform(c.get_segments()[0])[0, 0] for c in bars)
    assert len(at) == 4 and min(np.diff(at)) * 72 / figure.dpi > bars[0].get_linewidth()[0]
    assert {c.get_segments()[0][0, 0] for c in bars} == {1} and "apart" in figure.caption


@pytest.mark.parametrize("worst", [False, True])
def test_a_guarantees_curve_is_stored_with_the_report(grid, worst, tmp_path):
    write_archive(grid, tmp_path / "results.zip")
    where = {"algorithm": "dynamic-thinning", "algorithm.p": [0.2, 0.6]}
    where |= {} if worst else {"instance": "uniform"}
    (ax,) = secbench.plot(tmp_path, "sweep", x="algorithm.p", where=where, worst=worst).axes
    assert dashed(ax) == {BLUE: pytest.approx(gamma(np.linspace(0.2, 0.6, 65)))}
    assert "0.318 near $p$ = 0.47" in ax.texts[0].get_text()


def test_a_guarantee_that_is_known_only_at_the_points_is_not_joined_up():
    instances = {"matroid": "uniform", "n": [3, 4, 10], "rank": 1}
    figure = secbench.plot(secbench.evaluate("classical", instances, trials=20), "sweep", x="n")
    (heights,) = dashed(figure.axes[0]).values()
    assert heights == pytest.approx([1 / 2, 11 / 24, np.nan, 0.39869], abs=1e-5, nan_ok=True)
    assert "known only at the points" in figure.caption


def test_a_refuted_lemma_does_not_ring_the_guarantee():
    rule = {"name": "singla", "claims": [{"metric": "accepted", "always": 9}]}
    shown = drawing(
        secbench.evaluate(rule, {"generator": "free", "n": 2}, trials=9), kind="comparison"
    )
    assert "refuted" not in keys(shown.figure) and "refute a claim of singla" in shown.caption


def test_a_sweep_shows_given_lines_and_curves(grid):
    lines = ["1/e", {"y": "p * (1 - p)", "label": "$5"}, 0.9, "log(-x)"]
    where = {"instance": "uniform", "algorithm": "dynamic-thinning"}
    figure = secbench.plot(grid, "sweep", x="algorithm.p", where=where, lines=lines)
    (ax,) = figure.axes
    level, curve, high = (line for line in ax.lines if line.get_zorder() == 1.9)
    x, y = curve.get_data()
    assert level.get_ydata()[0] == 1 / np.e and high.get_ydata()[0] == 0.9 < ax.get_ylim()[1]
    assert (x[0], x[-1], len(x)) == (0.2, 0.8, 200) and y == pytest.approx(x * (1 - x))
    assert {"1/e", r"\$5", "0.9"} < set(keys(figure)) and "the line log(-x)" in figure.caption


@pytest.mark.parametrize(
    ("lines", "complaint"),
    [
        ("2 p", "is no formula"),
        ("q + 1", "cannot hold 'q'|cannot hold \"q\""),
        ("open(x)", "cannot hold"),
        ({"label": "a"}, "is no line"),
        ([1] * 5, "can tell 4 apart"),
    ],
)
def test_a_bad_line_is_refused(grid, lines, complaint):
    with pytest.raises(secbench.InputError, match=f"lines: .*({complaint})"):
        secbench.plot(grid, "sweep", x="algorithm.p", lines=lines)


@pytest.mark.parametrize("hue", ["algorithm", "algorithm.p"])
def test_variants_along_a_number_darken_with_it(grid, hue):
    figure = secbench.plot(grid, "comparison", hue=hue, where={"algorithm": "dynamic-thinning"})
    marks = [mark for name, mark in sorted(keys(figure).items()) if "p" in name]
    greys = [np.dot(to_rgb(mark.get_color()), [0.299, 0.587, 0.114]) for mark in marks]
    assert len(greys) == 4 and all(light - dark > 0.1 for light, dark in pairwise(greys))
    assert len({mark.get_marker() for mark in marks}) == 4


def test_colours_and_markers_can_be_set_for_each_series(grid):
    chosen = {"singla": "teal", "dynamic-thinning": "red", "dynamic-thinning (p=0.8)": "#123456"}
    figure = secbench.plot(grid, "comparison", colours=chosen, markers={"first-fit": "d"})
    marks = keys(figure)
    assert len(points(figure.axes[0], "#008080")) == 4 and marks["first-fit"].get_marker() == "d"
    assert marks["dynamic-thinning (p=0.8)"].get_color() == "#123456"
    reds = {to_rgb(marks[f"dynamic-thinning (p={p})"].get_color()) for p in (0.2, 0.4, 0.6)}
    assert len(reds) == 3 and all(red > green == blue for red, green, blue in reds)
    figure = secbench.plot(grid, "comparison", hue="rank", colors={3: "k"}, markers=[*"dh8p"])
    assert keys(figure)["rank = 3"].get_color() == "#000000"
    assert [mark.get_marker() for mark in keys(figure).values()][:4] == [*"dh8p"]
