"""What figures show, and that their text can be read."""

import io
import subprocess
import sys
import time

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib.collections import LineCollection

import secbench
from secbench.compiled import active_engine
from secbench.report.figures import fonts
from secbench.report.figures.contents import planned_figures
from secbench.report.figures.drawing import draw
from secbench.report.figures.kinds.arrivals import _curve
from secbench.report.figures.series import algorithm_styles
from support.awkward import HAT, NAMES
from support.figures import drawing, faults, points, visible_texts

pytestmark = pytest.mark.filterwarnings("ignore:no installed font", "ignore:not all of it fits")

FIGURES = [
    {"kind": "comparison", "title": "A title that is long enough to need a second line " * 2},
    {"kind": "comparison", "y": "competitive_ratio", "log_y": True},
    {"kind": "comparison", "x": "algorithm", "where": {"instance": "<b>"}},
    {"kind": "comparison", "x": "algorithm", "hue": "instance"},
    {"kind": "sweep", "x": "instance.claws", "log_x": True},
    {"kind": "sweep", "x": "algorithm.p", "y": "min_probability"},
    {"kind": "elements", "where": {"instance": "<b>"}},
    {"kind": "arrivals"},
    {"kind": "cost", "where": {"instance": HAT}},
    {"kind": "heatmap"},
    {"kind": "paired", "baseline": "virtual"},
    {"kind": "comparison", "worst": True},
]


@pytest.mark.reports
@pytest.mark.parametrize("size", ["one-column", "two-column"])
@pytest.mark.parametrize("table", FIGURES, ids=lambda table: table["kind"])
@pytest.mark.filterwarnings("error::UserWarning")
def test_no_label_is_clipped_or_overlaps_another(awkward, table, size):
    figure = secbench.plot(awkward, **table, size=size)
    assert figure.get_figwidth() == {"one-column": 3.3, "two-column": 6.5}[size]
    assert figure.get_figheight() <= 9
    assert faults(figure) == []


@pytest.mark.reports
def test_the_check_of_labels_sees_a_squeezed_figure(awkward):
    figure = secbench.plot(awkward, "comparison")
    figure.set_figwidth(3)
    assert faults(figure)


def test_a_size_in_inches_is_kept_unless_the_labels_cannot_fit(awkward):
    kept = secbench.plot(awkward, "comparison", size=[5, 3.25], where={"instance": "<b>"})
    assert list(kept.get_size_inches()) == pytest.approx([5, 3.25])
    grown = drawing(awkward, kind="comparison", size=[5, 2])
    assert "taller than its size" in grown.notes[-1]
    assert faults(grown.figure) == []


def test_users_text_is_shown_as_it_stands(awkward):
    figure = secbench.plot(awkward, "elements", where={"instance": "<b>"}, title="$x$ & $y$")
    shown = {text.replace("\\$", "$").replace("\n", " ") for text, _ in visible_texts(figure)}
    assert {"$x$ & $y$", "_$x$", "=1+1", "<b>", "$x", "007", "_under", "a_b & 50%"} <= shown
    assert not any(mpl.cbook.is_math_text(text) for text, _ in visible_texts(figure))
    assert "threshold-price [sees weights + rank]" in shown


def test_letters_without_a_font_give_one_warning(awkward, monkeypatch):
    monkeypatch.setattr(fonts, "_family_with", lambda letter: None)
    with pytest.warns(RuntimeWarning) as caught:
        secbench.plot(awkward, "comparison").savefig(io.BytesIO(), format="png")
    assert [str(w.message)[:38] for w in caught] == ["no installed font has the letters 京 東,"]


def test_points_intervals_and_guarantees_are_the_summarys(awkward):
    cells = awkward.summary.query("algorithm == 'singla' and instance == @HAT")
    where = {"algorithm": ["singla", "idle"], "instance": HAT}
    (ax,) = secbench.plot(awkward, "comparison", y="min_probability", where=where).axes
    colour = algorithm_styles(awkward.summary["algorithm"])["singla"].colour
    assert list(points(ax, colour)[:, 1]) == list(cells["min_probability"])
    lines = [s for c in ax.collections if isinstance(c, LineCollection) for s in c.get_segments()]
    bounds = set(zip(cells["min_probability_low"], cells["min_probability_high"], strict=True))
    assert bounds <= {(a[1], b[1]) for a, b in lines if a[0] == b[0]}
    # idle claims only weight, which says nothing of each element
    assert [a[1] for a, b in lines if a[0] != b[0]] == [0.25] * 3


def test_cells_without_a_number_are_named_and_never_zero(awkward):
    where = {"algorithm": ["crash", "virtual"]}
    shown = drawing(awkward, kind="comparison", where=where)
    words = [text.get_text() for ax in shown.figure.axes for text in ax.texts]
    assert sorted(words) == ["failed"] * 5 + ["no optimum"] + ["skipped"] * 3
    marks = [line for ax in shown.figure.axes for line in ax.lines if line.get_zorder() == 3]
    assert sum(len(line.get_xdata()) for line in marks) == 1
    assert shown.data["weight_fraction"].notna().sum() == 1
    heat = secbench.plot(awkward, "heatmap", where=where).axes[0].collections[0].get_array()
    assert heat.count() == 1
    notes = " ".join(drawing(awkward, kind="sweep", x="n", where=where).notes)
    assert "Not drawn (failed): crash on <b>" in notes and "(skipped): virtual on" in notes
    with pytest.raises(secbench.InputError, match=r"nothing to draw.*failed"):
        secbench.plot(awkward, "elements", where={"algorithm": "crash"})


def test_an_algorithm_keeps_its_look_in_every_figure_and_report(awkward):
    alone = secbench.evaluate("singla", {"generator": "hat", "claws": [1, 2]}, trials=50)
    looks = set()
    for results, table in [
        (alone, {"kind": "comparison"}),
        (alone, {"kind": "sweep", "x": "n"}),
        (awkward, {"kind": "comparison"}),
        (awkward, {"kind": "arrivals", "where": {"algorithm": "singla", "instance": "<b>"}}),
    ]:
        (legend,) = secbench.plot(results, **table).legends
        key = legend.legend_handles[[t.get_text() for t in legend.texts].index("singla")]
        looks.add((key.get_color(), key.get_marker(), key.get_fillstyle()))
    assert len(looks) == 1


def test_twelve_algorithms_differ_in_marker_alone():
    names = [f"rule {number}" for number in range(40)]
    assert len({style.marker for style in algorithm_styles(names[:12]).values()}) == 12
    assert len({(style.fill, style.marker) for style in algorithm_styles(names).values()}) == 40


def test_the_best_known_algorithms_look_the_same_in_any_order_and_before_any_others():
    names = ["survivor", "dynamic-thinning", "sample-reserve", "singla", "classical", "first-fit"]
    names += ["greedy-improving", "threshold-price", "virtual", "graphic-orientation"]
    names += ["transversal-matching"]
    alone = {name: algorithm_styles([name])[name] for name in names}
    assert algorithm_styles(names[::-1]) == alone
    assert alone.items() <= algorithm_styles([*names, *"abcdefghijklmnopq"]).items()


def test_a_sweep_gives_each_cell_a_point_of_its_own():
    instances = {"matroid": "uniform", "n": [4, 6, 8], "rank": [1, 2], "draws": 2}
    results = secbench.evaluate({"name": "dynamic-thinning", "p": [0.3, 0.5]}, instances, trials=5)
    data = drawing(results, kind="sweep", x="n").data
    assert len(data) == 24 and not data.duplicated(["panel", "hue", "x"]).any()
    assert set(data["panel"]) == {f"uniform (rank={r}, draw={d})" for r in (1, 2) for d in (0, 1)}
    data = drawing(results, kind="sweep", x="algorithm.p", hue="n", facets="rank").data
    assert len(data) == 24 and not data.duplicated(["panel", "hue", "x"]).any()


def test_elements_stand_in_weight_order_with_their_names(awkward):
    where = {"instance": "<b>", "algorithm": "singla"}
    data = drawing(awkward, kind="elements", where=where).data.sort_values("place")
    cell = awkward.elements.query("instance == '<b>' and algorithm == 'singla'")
    columns = ["name", "optimal", "probability", "probability_low", "probability_high"]
    expected = cell.sort_values("weight", ascending=False)[columns]
    assert data[columns].to_numpy().tolist() == expected.to_numpy().tolist()
    assert set(data["name"]) == set(NAMES)


def test_one_starved_element_shows_among_ten_thousand():
    results = secbench.evaluate("first-fit", {"generator": "free", "n": 10_000}, trials=20)
    starved = results.elements["weight"].rank(ascending=False) == 5000
    results.elements.loc[starved, ["probability", "probability_low"]] = 0.0
    shown = drawing(results, kind="elements")
    assert len(shown.data) < 100 and shown.data["elements"].sum() == 10_000
    (pool,) = shown.data.query("probability_low == 0").to_dict("records")
    assert pool["first_place"] <= 5000 <= pool["last_place"]
    assert faults(shown.figure) == []


def test_arrivals_follow_the_closed_form():
    # On the free matroid, Dynamic Thinning accepts at time t > p with probability exp(1 − t/p).
    # Each bin expects 8,000 arrivals, so 0.06 is over five standard errors: false alarms < 1e-5.
    rule = {"name": "dynamic-thinning", "p": 0.4}
    results = secbench.evaluate(rule, {"generator": "free", "n": 40}, trials=10_000)
    data = drawing(results, kind="arrivals").data
    expected = np.where(data["time"] > 0.4, np.exp(1 - data["time"] / 0.4), 0)
    assert len(data) == 50
    assert np.abs(data["probability"] - expected).max() < 0.06


def test_arrivals_are_probabilities():
    results = secbench.evaluate("first-fit", {"generator": "free", "n": 3}, trials=50)
    data = drawing(results, kind="arrivals").data
    assert set(data["probability"]) == set(data["probability_high"]) == {1}
    assert data["probability_low"].between(0.7, 0.95).all()


def test_the_bands_of_arrivals_cover_where_a_trial_accepts_all_or_nothing():
    # 100 runs of 5 bins. At a coverage of 95%, the count of runs that miss in a given bin passes 15
    # with a chance of 4e-5. Intervals that took arrivals as independent would miss in about half.
    def all_or_nothing(game):
        if game.rng.random() < 0.3:
            for e in game:
                game.accept(e)

    free = {"generator": "free", "n": 40, "draws": 100}
    results = secbench.evaluate(all_or_nothing, free, trials=40)
    rows = results.summary.assign(arrivals=1600).to_dict("records")
    curves = [_curve(results, row, 5, True) for row in rows]
    missed = sum((c["probability_low"] > 0.3) | (c["probability_high"] < 0.3) for c in curves)
    assert len(curves) == 100 and missed.max() <= 15


def test_seconds_leave_out_waiting_and_a_figure_names_what_ran_compiled():
    def waiting(game):
        time.sleep(0.01)

    hats = {"generator": "hat", "claws": [1, 2]}
    results = secbench.evaluate(["dynamic-thinning", waiting], hats, trials=10)
    assert results.summary.query("algorithm == 'waiting'")["seconds"].max() < 0.05
    shown, is_compiled = drawing(results, kind="cost"), active_engine() == "compiled"
    assert set(shown.data["hue"]) == {"dynamic-thinning" + " [compiled]" * is_compiled, "waiting"}
    assert ("SECBENCH_ENGINE=uncompiled" in shown.caption) == is_compiled


def test_cost_draws_queries_under_their_bound():
    instances = {"generator": "complete-graph", "vertices": [3, 4, 6]}
    results = secbench.evaluate("dynamic-thinning", instances, trials=20, count_queries=True)
    (ax,) = secbench.plot(results, "cost", y="queries_max").axes
    measured = points(ax, algorithm_styles(["dynamic-thinning"])["dynamic-thinning"].colour)
    assert measured.tolist() == results.summary[["n", "queries_max"]].to_numpy().tolist()
    assert ax.lines[-1].get_xydata()[[0, -1]].ravel() == pytest.approx([3, 12, 15, 240])
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "log")


def test_a_large_grid_gets_a_heat_map_that_says_what_it_leaves_out():
    instances = {"matroid": "uniform", "n": list(range(1, 71)), "rank": 1}
    results = secbench.evaluate(["singla", "first-fit"], instances, trials=3)
    specs = planned_figures([], results.summary, False)
    assert [spec.kind for spec in specs] == ["comparison", "heatmap", "heatmap", "sweep"]
    shown = draw(results, specs[1])
    assert shown.notes == [f"Shows the first {len(shown.data) // 2} of 70 rows."]
    assert faults(shown.figure) == []


def test_the_csv_behind_a_figure_holds_its_numbers(awkward):
    path = awkward.folder / "figures/shares.csv"
    data = pd.read_csv(path).set_index("cell")
    columns = ["weight_fraction", "weight_fraction_low", "weight_fraction_high"]
    expected = awkward.summary.set_index("cell")[columns]
    pd.testing.assert_frame_equal(data[columns], expected, rtol=1e-12, atol=0)


@pytest.mark.reports
def test_drawing_leaves_the_callers_matplotlib_alone(awkward):
    script = f"""
import io, warnings, matplotlib as mpl, matplotlib.pyplot as plt, secbench
mpl.rcParams.update({{"text.usetex": True, "font.size": 30, "pdf.fonttype": 3}})
before = dict(dict.items(mpl.rcParams))
for kind in ("heatmap", "comparison"):
    figure = secbench.plot({str(awkward.folder)!r}, kind, where={{"algorithm": "singla"}})
    figure.savefig(pdf := io.BytesIO(), format="pdf")
    assert b"/Type3" not in pdf.getvalue() and b"/FontFile2" in pdf.getvalue()
assert dict(dict.items(mpl.rcParams)) == before  # the back end too is still unchosen
assert not plt.get_fignums()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
