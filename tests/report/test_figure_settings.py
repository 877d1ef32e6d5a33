"""Figures of settingss with settings and metrics."""

from dataclasses import replace

import numpy as np
import pytest

import secbench
from secbench.report.figures.contents import planned_figures
from secbench.report.figures.drawing import draw
from secbench.report.figures.series import algorithm_styles
from support.figures import dashed, drawing, faults, keys, points, segments

GREEN = algorithm_styles(["singla"])["singla"].colour


def claiming(results, kind, value):
    """Return the results as if singla had made this claim in every setting."""
    summary = results.summary.copy()
    summary.loc[summary["algorithm"] == "singla", ["guarantee_kind", "guarantee"]] = kind, value
    return replace(results, summary=summary)


def test_the_ratio_against_the_prediction_error(settings):
    where = {"setting": "predictions", "n": 6, "algorithm": ["trust", "singla"]}
    figure = secbench.plot(settings, "sweep", x="setting.error", y="competitive_ratio", where=where)
    (ax,) = figure.axes
    cells = settings.summary.query("setting == 'predictions' and n == 6")
    for name, mark in list(keys(figure).items())[:2]:
        own = cells[cells["algorithm"] == name.split()[0]]
        expected = own[["setting.error", "competitive_ratio"]].to_numpy().tolist()
        assert points(ax, mark.get_color()).tolist() == expected
    assert points(ax, keys(figure)["trust [sees predictions]"].get_color())[0].tolist() == [0, 1]
    assert "The setting is predictions, with " in figure.caption and "error =" not in figure.caption
    assert figure.get_figwidth() == 3.3 and faults(figure) == []


@pytest.mark.parametrize(
    "table",
    [
        {"kind": "comparison", "where": {"setting": ["secretary", "iid"]}},
        {"kind": "comparison", "x": "setting"},
        {"kind": "comparison", "x": "setting.error", "where": {"n": 4}},
        {"kind": "sweep", "x": "n", "hue": "setting", "where": {"algorithm": "singla"}},
        {"kind": "sweep", "x": "n", "facets": "setting.error", "where": {"algorithm": "singla"}},
        {"kind": "heatmap"},
    ],
)
def test_every_cell_of_every_setting_has_a_place_of_its_own(settings, table):
    data = drawing(settings, **table).data
    assert not data.duplicated(data.columns.intersection(["panel", "row", "hue", "x"])).any()
    chosen = settings.summary
    for column, values in table.get("where", {}).items():
        chosen = chosen[chosen[column].isin(np.atleast_1d(values))]
    shown, expected = (f.set_index("cell")["weight_fraction"].sort_index() for f in (data, chosen))
    assert shown.equals(expected)


def test_baselines_and_worst_cases_stay_within_their_setting(settings):
    place = ["setting_variant", "instance_variant"]
    shares = settings.summary.pivot(index=place, columns="algorithm", values="weight_fraction")
    where = {"algorithm": "first-fit"}
    data = drawing(settings, kind="paired", x="setting", baseline="singla", where=where).data
    expected = shares["first-fit"] - shares["singla"]
    assert data.set_index(place)["difference"].to_dict() == pytest.approx(expected.to_dict())
    place = ["algorithm_variant", "setting_variant"]
    data = drawing(settings, kind="heatmap", worst=True).data
    shown, expected = (
        f.set_index(place)["weight_fraction"].dropna() for f in (data, settings.worst)
    )
    assert shown.to_dict() == expected.to_dict() and len(shown) == 13


@pytest.mark.parametrize("metric", ["metric.best", "metric.surplus"])
@pytest.mark.parametrize("kind", ["comparison", "sweep", "cost"])
def test_a_metric_is_any_figures_measure(settings, kind, metric):
    cells = settings.summary.query("algorithm == 'singla' and setting == 'iid'")
    table = {"y": metric, "x": "n", "log_y": False, "where": {"setting": "iid"}}
    (ax,) = secbench.plot(settings, kind, **table).axes
    assert list(points(ax, GREEN)[:, 1]) == list(cells[metric])
    bars = [(low, high) for _, low, _, high in segments(ax, GREEN)]
    assert bars == list(zip(cells[f"{metric}_low"], cells[f"{metric}_high"], strict=True))
    assert ax.get_ylim()[0] < cells[f"{metric}_low"].min() and metric[7:] in ax.get_ylabel()


def test_a_metric_without_an_interval_or_below_a_log_scale_is_said_to_be(settings):
    summary = settings.summary.copy()
    summary.loc[summary["algorithm"] == "singla", ["metric.best_low", "metric.best_high"]] = np.nan
    table = {"kind": "comparison", "where": {"setting": "iid"}}
    shown = drawing(replace(settings, summary=summary), **table, y="metric.best")
    assert "no interval for 2 points" in shown.caption
    assert (
        "Not drawn (negative): singla"
        in drawing(settings, **table, y="metric.surplus", log_y=True).whole_caption
    )


@pytest.mark.parametrize(
    ("kind", "setting", "measures"),
    [
        ("metric.best", "secretary", ["metric.best"]),
        ("weight", "iid", ["weight_fraction", "competitive_ratio"]),
        ("probability", "iid", ["min_probability"]),
        ("probability", "secretary", ["weight_fraction", "competitive_ratio", "min_probability"]),
    ],
)
def test_a_guarantee_is_drawn_only_against_what_it_bounds(settings, kind, setting, measures):
    results = claiming(settings, kind, 0.5)
    table = {"kind": "sweep", "x": "n", "where": {"setting": setting, "algorithm": "singla"}}
    for y in ["weight_fraction", "competitive_ratio", "min_probability", "metric.best"]:
        level = 2 if y == "competitive_ratio" else 0.5
        lines = dashed(drawing(results, **table, y=y).figure.axes[0])
        assert lines == ({GREEN: [level] * 2} if y in measures else {}), y


def test_where_weights_vary_no_element_is_shown_as_the_optimums(settings):
    results = claiming(settings, "probability", 0.25)
    where = {"algorithm": "singla", "n": 4}
    fixed = drawing(results, kind="elements", where=where | {"setting": "secretary"})
    assert dashed(fixed.figure.axes[0]) and "in the optimum" in keys(fixed.figure)
    shown = drawing(results, kind="elements", where=where | {"setting": "iid"})
    assert not dashed(shown.figure.axes[0]) and "in the optimum" not in keys(shown.figure)
    cell = settings.elements[settings.elements["cell"] == shown.data["cell"].iloc[0]]
    cell = cell.sort_values("weight", ascending=False)
    assert list(points(shown.figure.axes[0], GREEN)[:, 1]) == list(cell["probability"])
    assert list(shown.data["optimal_probability"]) == list(cell["optimal_probability"])
    assert "mean weight" in shown.figure.axes[0].get_xlabel()


def test_the_area_under_arrivals_is_the_chance_of_taking_the_optimum(settings):
    where = {"algorithm": "singla", "n": 4, "setting": "iid"}
    shown = drawing(settings, kind="arrivals", where=where)
    best = settings.summary.set_index("cell").loc[shown.data["cell"].iloc[0], "metric.best"]
    assert shown.data["accepted"].sum() / shown.data["arrived"].sum() == pytest.approx(best)


def test_arrivals_allow_for_an_optimum_whose_size_varies():
    # Each weight is 0 in half of the trials. The rule takes everything, so all of the optimum.
    sides = {"name": "two-sided", "backs": [0, 0, 0, 0]}
    results = secbench.evaluate(
        "first-fit", {"generator": "free", "n": 4}, settings=sides, trials=99
    )
    assert drawing(results, kind="arrivals").data["probability"].mean() == pytest.approx(1)


def test_a_worst_case_of_a_metric_is_its_least_mean(settings):
    where = {"setting": "predictions", "algorithm": "trust"}
    table = {"x": "setting.error", "y": "metric.best", "worst": True, "where": where}
    shown = drawing(settings, kind="sweep", **table)
    least = settings.worst.query("algorithm == 'trust' and setting == 'predictions'")
    columns = ["metric.best", "metric.best_low", "metric.best_high"]
    assert shown.data[columns].to_numpy().tolist() == least[columns].to_numpy().tolist()
    assert shown.figure.axes[0].get_ylabel() == "Least mean of “best”"


def test_default_figures_show_the_settings_and_the_metrics(settings):
    specs = planned_figures([], settings.summary, False)
    assert {"metric.best", "metric.surplus"} <= {spec.y for spec in specs}
    assert [spec.x for spec in specs if spec.kind == "sweep"] == ["setting.error"]
    assert [draw(settings, spec).cuts for spec in specs] == [[]] * len(specs)


def test_a_label_does_not_change_an_algorithms_colour():
    algorithms = [{"name": "singla", "label": "Theirs"}, {"name": "singla", "label": "Again"}]
    results = secbench.evaluate(algorithms, {"generator": "hat", "claws": 1}, trials=9)
    marks = keys(secbench.plot(results, "comparison"))
    assert marks["Theirs"].get_color() == GREEN != marks["Again"].get_color()
