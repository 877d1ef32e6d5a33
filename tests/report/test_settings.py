"""Tables, rankings and the page of runs with settings and metrics."""

import re
from dataclasses import replace

import pytest

import secbench
from secbench.analysis.leads import leads_of
from secbench.analysis.results import measure_of
from secbench.cli.results import print_results
from secbench.report.digits import estimate_text
from secbench.report.page.html import page_of
from secbench.report.ranking import rankings_of
from secbench.report.tables.content import table_of
from support.figures import drawing

ONE = {"matroid": "uniform", "n": [2, 3], "rank": 1}


def words_of(results):
    html = page_of(results, results.worst, leads_of(results), [])
    return " ".join(re.sub("<.*?>", " ", html[html.index("<main>") :]).split())


def test_a_metric_gets_its_tables_and_its_columns(settings, tmp_path):
    run = settings.manifest["experiment"] | {"figures": [{"kind": "heatmap", "y": "metric.best"}]}
    folder = replace(settings, manifest=settings.manifest | {"experiment": run}).save(tmp_path)
    row = settings.summary.query("algorithm == 'singla' and setting == 'iid'").iloc[0].to_dict()
    value = estimate_text(row, "metric.surplus").split()[0]
    latex = (folder / "tables/metric-surplus.tex").read_text("utf-8")
    assert value.replace("−", "$-$") in latex and "Setting: iid" in latex
    assert (folder / "tables/metric-best.md").read_text("utf-8").count("| least mean |") == 5
    assert "metric.surplus_instance" in (folder / "worst.csv").read_text("utf-8")
    assert estimate_text(row, "metric.surplus") in words_of(secbench.load(folder))


@pytest.mark.parametrize("measure", ["weight_fraction", "min_probability", "metric.surplus"])
def test_each_setting_has_its_own_rows_and_its_own_last_row(settings, measure):
    table = table_of(settings.summary, settings.worst, measure_of(settings, measure), set())
    variants = settings.summary["setting_variant"].unique()
    for section, variant in zip(table.sections, variants, strict=True):
        assert section.title.startswith(variant)
        own = f"algorithm == 'singla' and setting_variant == {variant!r}"
        values = [*settings.summary.query(own)[measure], *settings.worst.query(own)[measure]]
        for line, value in zip([*section.body, *section.last], values, strict=True):
            shown = line[2].text.replace("−", "-")
            assert abs(float(shown) - value) <= 0.51 * 10 ** -len(shown.partition(".")[2])


def test_a_claim_on_each_place_does_not_bound_the_weight_where_weights_vary(settings):
    table = table_of(
        settings.summary, settings.worst, measure_of(settings, "weight_fraction"), set()
    )
    claims = {section.title: section.facts[1][2].text for section in table.sections}
    assert (claims["secretary"], claims["iid [law = uniform]"]) == ("≥ 0.25", "none")


def test_rankings_and_leads_stay_within_a_setting(settings):
    for ranking in rankings_of(settings.summary, settings.worst):
        assert {row["setting_variant"] for row in ranking.rows} == {ranking.setting}
        assert len({row["information"] for row in ranking.rows}) == 1
    leads = leads_of(settings)
    assert len(leads) == 10
    for lead in leads:
        assert lead.leader["setting_variant"] == lead.runner_up["setting_variant"]
        if lead.leader["setting.error"] == 0:
            assert lead.is_clear and lead.leader["algorithm"] == "trust"


def test_one_unusual_setting_is_named_everywhere(capsys):
    order = {"name": "secretary", "order": "heaviest-first"}
    results = secbench.evaluate(["first-fit", "singla"], ONE, settings=order, trials=20)
    print_results(results)
    title = (
        table_of(results.summary, results.worst, measure_of(results, "weight_fraction"), set())
        .sections[0]
        .title
    )
    opening = words_of(results).partition("Each instance")[0]
    figure = drawing(results, kind="comparison").caption
    for text in (capsys.readouterr().out, results._repr_html_(), opening, title, figure):
        assert "heaviest-first" in text


def test_weights_without_a_variance_crown_nobody(capsys):
    heavy = {"name": "iid", "law": "pareto"}
    results = secbench.evaluate(["first-fit", "singla"], ONE, settings=heavy, trials=200)
    assert not any(ranking.is_ranked for ranking in rankings_of(results.summary, results.worst))
    print_results(results)
    for text in (capsys.readouterr().out, words_of(results)):
        assert "Not ranked: the weights have no variance" in text
        assert text.count("so weight_fraction may never settle") >= 4
    assert "best measured worst case" not in words_of(results)
    table = table_of(results.summary, results.worst, measure_of(results, "weight_fraction"), set())
    assert "lack a variance" in table.caption and table.lines[-1][1].detail.startswith("[0.0")
    texts = drawing(results, kind="heatmap").figure.axes[0].texts
    assert [text.get_text()[0] for text in texts] == ["~"] * 4
