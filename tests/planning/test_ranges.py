"""Geometric ranges, formulas, and grids that are past a limit."""

from math import e

import pytest
from matplotlib.text import Text

import secbench
from support.commands import cli, write


def summary(instance, algorithm="first-fit"):
    return secbench.evaluate(algorithm, instance, trials=1).summary


@pytest.mark.parametrize(
    ("ends", "sizes"),
    [
        ({"from": 5, "to": 80, "factor": 2}, [5, 10, 20, 40, 80]),
        ({"from": 1, "to": 1000, "factor": 10}, [1, 10, 100, 1000]),
        ({"from": 1, "to": 999, "factor": 10}, [1, 10, 100]),
        ({"from": 1, "to": 6, "factor": 1.5}, [1, 2, 3, 5]),  # 1.5 and 2.25 are both 2
    ],
)
def test_a_geometric_range_of_whole_numbers(ends, sizes):
    assert summary({"generator": "free", "n": ends})["n"].tolist() == sizes


def test_a_geometric_range_keeps_its_decimals_short():
    rule = {"name": "dynamic-thinning", "p": {"from": 0.003, "to": 0.3, "factor": 10}}
    assert summary({"generator": "free", "n": 2}, rule)["algorithm.p"].tolist() == [
        0.003,
        0.03,
        0.3,
    ]


def test_a_parameter_follows_another_and_gives_the_instance_that_its_number_gives():
    following = {"matroid": "uniform", "n": [4, 10, 25], "rank": "0.4 * n"}
    ours = secbench.evaluate("singla", following, trials=20)
    assert ours.summary["rank"].tolist() == [2, 4, 10]
    spelled = [{"matroid": "uniform", "n": n, "rank": k} for n, k in [(4, 2), (10, 4), (25, 10)]]
    theirs = secbench.evaluate("singla", spelled, trials=20)
    assert ours.elements[["weight", "accepted"]].equals(theirs.elements[["weight", "accepted"]])


def test_formulas_make_an_axis_and_a_sweep_draws_a_curve_for_each():
    table = {"matroid": "uniform", "n": [2, 10, 20], "rank": ["0.4 * n", "n / 2"]}
    results = secbench.evaluate("singla", table, trials=5)
    assert results.summary["rank"].tolist() == [1, 1, 4, 5, 8, 10]
    figure = secbench.plot(results, "sweep", x="n", hue="instance").figure
    legends = [*figure.legends, *filter(None, (axes.get_legend() for axes in figure.axes))]
    texts = [text.get_text() for legend in legends for text in legend.get_texts()]
    assert [text for text in texts if "uniform" in text] == [
        "uniform (rank=0.4 n)",
        "uniform (rank=n / 2)",
    ]


def test_a_sweep_does_not_join_a_formula_to_a_table_of_plain_values():
    tables = [{"n": [2, 4], "rank": [1, 2]}, {"n": [6, 8], "rank": "0.5 * n"}]
    results = secbench.evaluate("first-fit", [t | {"matroid": "uniform"} for t in tables], trials=5)
    names = {text.get_text() for text in secbench.plot(results, "sweep", x="n").findobj(Text)}
    assert {f"uniform (rank={rank})" for rank in (1, 2, "0.5 n")} <= names
    alone = secbench.plot(results, "sweep", x="n", where={"n": [6, 8]})
    assert "Throughout, rank = 0.5 n." in alone.caption


def test_a_number_among_formulas_is_named_as_they_are():
    rows = summary({"matroid": "uniform", "n": 9, "rank": ["sqrt(n)", 1]})
    assert rows[["instance.rank_formula", "rank"]].values.tolist() == [["sqrt(n)", 3], ["1", 1]]
    assert rows["instance_variant"].tolist() == ["uniform (rank=3)", "uniform (rank=1)"]


def test_formulas_chain_and_text_parameters_are_left_alone():
    seen = []

    def rule(game, a: float = 0, b: int = 0, c: float = 0, word: str | int = ""):
        seen.append((a, b, c, word))

    table = {"name": rule, "a": "b / e", "b": "c * 10", "c": 0.25, "word": "a * b"}
    summary({"generator": "free", "n": 1}, table)
    assert seen[0] == (pytest.approx(3 / e), 3, 0.25, "a * b")


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ({"rank": "0.4 n"}, r"rank: .* with \* for each product"),
        ({"rank": "0.4 * m"}, r"cannot hold 'm'.* the names e, pi, n"),
        ({"rank": "rank / 2"}, "cannot depend on itself"),
        ({"rank": "n / 2", "n": "2 * rank"}, "n, rank: a formula cannot depend on itself"),
        ({"rank": "n - 20"}, r'rank: "n - 20", with n = 10: -10 will not do'),
        ({"rank": "n / 0"}, "no finite value"),
        ({"rank": "three"}, "'three' will not do. Expected: whole number"),
        ({"rank": {"from": 0, "to": 4, "factor": 2}}, "Make from positive"),
        ({"rank": {"from": 1, "to": 4, "factor": 1}}, "factor above 1"),
        ({"rank": {"from": 1, "to": 4, "factor": 2, "step": 1}}, "either a step or a factor"),
        ({"rank": {"from": 1, "to": 9, "factor": 1.000000001}}, "the limit is 100,000"),
        ({"rank": {"from": 1e-300, "to": 1e300, "factor": 1e10}}, "Narrow it"),
    ],
)
def test_a_bad_formula_or_range_is_refused(keys, complaint):
    with pytest.raises(secbench.InputError, match=complaint):
        summary({"matroid": "uniform", "n": 10} | keys)


def counting_generator(built):
    @secbench.generator("counted")
    def counted(rng, n: int):
        built.append(n)
        return secbench.make_instance(generator="free", n=n)

    return counted


def test_a_range_with_too_many_elements_is_refused_from_a_few_instances(monkeypatch):
    monkeypatch.setattr("secbench.planning.grid.MAX_ELEMENT_ROWS", 5000)
    built = []
    with pytest.raises(secbench.InputError, match="elements between them"):
        summary({"generator": counting_generator(built), "n": {"from": 1, "to": 1000}})
    assert len(built) < 10  # in their order, it would take 100


@pytest.mark.parametrize("last", [40, 1000])  # counted in full, and sampled
def test_too_many_elements_are_traced_to_their_table_and_key(monkeypatch, last):
    monkeypatch.setattr("secbench.planning.grid.MAX_ELEMENT_ROWS", 500)
    large = {"matroid": "uniform", "rank": 1, "n": {"from": 1, "to": last}}
    with pytest.raises(secbench.InputError, match=rf"instances\[2\]: n: .* has {last:,} of"):
        secbench.evaluate("first-fit", [{"generator": "free", "n": 2}, large])


def test_a_grid_just_within_the_limit_is_played_and_built_once(monkeypatch):
    monkeypatch.setattr("secbench.planning.grid.MAX_ELEMENT_ROWS", sum(range(61)))
    built = []
    rows = summary({"generator": counting_generator(built), "n": {"from": 1, "to": 60}})
    assert rows["n"].tolist() == sorted(built) == list(range(1, 61))


def test_a_sum_of_huge_parts_is_refused_before_they_are_all_built():
    parts = [{"matroid": "uniform", "n": 5_000_000, "rank": 1}] * 200
    with pytest.raises(secbench.InputError, match="parts: these matroids have more than"):
        summary({"matroid": "direct-sum", "parts": parts})


@pytest.mark.parametrize(
    "line",
    [
        "n" + ".a" * 1500 + " = 1",
        "n" + ' . "a"' * 40_000 + " = 1",
        "[instances" + ".a" * 1500 + "]",
        "n = " + ("{ a" + ".a" * 150 + " = ") * 10 + "1" + " }" * 10,
    ],
    ids=["bare", "quoted", "heading", "in pieces"],
)
def test_a_very_long_dotted_key_is_refused(line, tmp_path):
    text = f'[[algorithms]]\nname = "singla"\n[[instances]]\ngenerator = "free"\n{line}\n'
    with pytest.raises(secbench.InputError, match=r"grid\.toml: .* which is the limit"):
        secbench.run(write(tmp_path / "grid.toml", text), out=tmp_path / "out")


def test_an_error_lists_each_key_once():
    with pytest.raises(secbench.InputError, match=r"Choose from: label, name, order, trials\."):
        secbench.evaluate(
            "singla", {"generator": "free", "n": 1}, settings={"name": "secretary", "x": 1}
        )


def test_show_refuses_a_non_matroid_as_run_does(tmp_path):
    plugin = """
        import secbench

        @secbench.matroid("path-matching")
        class PathMatching(secbench.Matroid):
            def is_independent(self, elements):
                return not any(e + 1 in elements for e in elements)
    """
    write(tmp_path / "mine.py", plugin)
    table = '[[instances]]\nmatroid = "path-matching"\nn = 3\nweights = [2, 3, 2]\n'
    write(tmp_path / "grid.toml", f'plugins = ["mine.py"]\n{table}')
    done = cli("show", "grid.toml", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert "path-matching is no valid matroid" in done.stderr
