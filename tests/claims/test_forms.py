"""Each form of claim, from its table or its algorithm to its row."""

import re
import tomllib

import pytest

import secbench
from secbench import Guarantee
from support.commands import ROOT, cli, write

ONE_OF_FOUR = {"matroid": "uniform", "n": 4, "rank": 1, "weights": [4, 3, 2, 1]}
pytestmark = pytest.mark.filterwarnings("ignore:.*cells failed")


@secbench.metric("taken", outcomes=True)
def taken(trial):
    return trial.accepted[0]


@secbench.metric("early", low=0, high=1)
def early(trial, t: float = 0.5):
    return {e: trial.times[e] <= t for e in trial.order}


@secbench.metric("size-of-X", needs=["X"], low=0, high=4)
def size_of_x(trial):
    return len(trial.recorded("X"))


def claims_on(*claims, rule="first-fit", trials=2000, **options):
    """`first-fit` takes the first arrival, so each element with chance 1/4."""
    table = {"name": rule, "claims": list(claims)}
    return secbench.evaluate(table, ONE_OF_FOUR, trials=trials, **options)


EVEN = dict.fromkeys(range(4), 0.25)
FORMS = [
    ({"probability": 0.2}, {"probability": 0.4}, "element 0 of the optimum"),
    (
        {"probability": 0.3, "at_most": True},
        {"probability": 0.1, "at_most": True},
        "at most 0.1000",
    ),
    ({"weight": 0.7, "at_most": True}, {"weight": 0.5, "at_most": True}, "at most 0.5000"),
    (
        {"probability": EVEN, "exact": True},
        {"probability": {0: 0.25, "1": 0.19, 2: 0.05}, "exact": True},
        r"element 2 is accepted at 0\.2\d+, against a claim of exactly 0\.0500",
    ),
    (
        {"metric": {"name": early, "t": 0.25}, "mean": EVEN, "exact": True},
        {"metric": early, "mean": {0: 0.5, 3: 0.7}},
        r"for the key 3 is 0\.[45]\d+, against a claim of at least 0\.7000",
    ),
    ({"metric": early, "mean": 0.5}, {"metric": early, "mean": 0.6}, "for the key"),
    (
        {"metric": taken, "distribution": EVEN},
        {"metric": taken, "distribution": {0: 0.3, 1: 0.3, 2: 0.3, 3: 0.1}},
        r"the outcome 3 has a share of 0\.2\d+, against a claim of exactly 0\.1000",
    ),
    (
        {"metric": taken, "mean": {0: 0.25, 9: 0}, "exact": True},
        {"metric": taken, "distribution": {0: 0.25, 1: 0.25, 2: 0.5}},
        r"the outcome 3 .* exactly 0\.0000; it first occurs in trial \d",
    ),
    (
        {"metric": "accepted", "always": 1},
        {"metric": "value", "always": 3, "at_most": True},
        r'trial \d+ gives the metric "value" the value 4, against a claim of at most 3 in every',
    ),
    ({"metric": "value", "always": 4, "at_most": True}, {"metric": taken, "always": 1}, "outcome"),
    ({"queries": 4}, {"queries": 3}, "trial 0 makes 4 independence queries"),
]


@pytest.mark.parametrize(("true", "false", "evidence"), FORMS)
def test_a_true_claim_stands_beside_a_false_one_that_is_refuted(true, false, evidence):
    results = claims_on(true, Guarantee(**false, name="Lemma 9"))
    assert results.claims["verdict"].tolist() == ["consistent", "refuted"]
    assert results.claims["claim"][1] == "Lemma 9" and (results.claims["resolution"] < 0.1).all()
    assert re.search(evidence, results.claims["message"][1])
    (row,) = results.summary.to_dict("records")
    assert (row["verdict"], row["message"]) == (
        "refuted",
        f"Lemma 9: {results.claims['message'][1]}",
    )


def test_the_first_of_an_algorithms_claims_is_its_headline():
    def two(instance):
        return [Guarantee(weight=0.5), None, Guarantee(probability=1 / instance.n, exact=True)]

    rule = secbench.algorithm("mine", guarantee=[two, Guarantee(queries=0)])(
        lambda game: game.accept(next(game))
    )
    results = claims_on({"probability": 0.1}, rule=rule)
    assert results.claims["claim"].tolist() == [
        "weight ≥ 0.5000",
        "probability = 0.2500",
        "queries ≤ 0 in every trial",
        "probability ≥ 0.1000",
    ]
    row = results.summary.iloc[0]
    assert (row["guarantee"], row["guarantee_kind"], row["verdict"]) == (
        0.5,
        "weight",
        "consistent",
    )


def test_tables_that_overlap_keep_the_claims_of_both():
    tables = [{"name": "first-fit", "claims": [{"weight": share}]} for share in (0.1, 0.9, 0.1)]
    results = secbench.evaluate(tables, ONE_OF_FOUR, trials=500)
    assert results.claims["verdict"].tolist() == ["consistent", "refuted"]


def test_an_algorithm_keeps_a_parameter_called_claims():
    def counting(game, claims: int = 0):
        assert claims == 3

    results = secbench.evaluate({"name": counting, "claims": 3}, ONE_OF_FOUR, trials=1)
    assert results.summary["status"][0] == "ok" and results.claims.empty


@pytest.mark.parametrize(
    ("claim", "complaint"),
    [
        ({"metric": taken, "distribution": {0: 0.5, 1: 0.4}}, "add up to 0.9"),
        ({"probabilty": 0.3}, 'Did you mean "probability"'),
        ({"probability": 0.3, "exact": True, "at_most": True}, "not both"),
        ({"probability": {}}, "lists nothing"),
        ({"probability": "0.3"}, "between 0 and 1"),
        ("no-such-lemma", "no-such-lemma"),
        (0.3, "is no claim"),
    ],
)
def test_a_bad_claim_is_refused_before_any_trial(claim, complaint):
    with pytest.raises(secbench.InputError, match=re.escape("claims[1]: ") + f".*{complaint}"):
        claims_on(claim)


@pytest.mark.parametrize(
    ("claim", "complaint"),
    [
        ({"metric": size_of_x, "mean": 1}, 'needs the record "X", and first-fit does not make it'),
        ({"metric": early, "distribution": {0: 1}}, "outcomes=True"),
        ({"metric": taken, "mean": 0.2}, "returns outcomes"),
        ({"probability": {4: 0.2}}, "4 is no element"),
        ({"probability": {1: 0.2, "1": 0.3}}, "twice"),
        (lambda instance, p: None, 'takes the parameter "p"'),
        (lambda instance: Guarantee(metric=taken, distribution={0: 0.3}), "add up to 0.3"),
    ],
)
def test_a_claim_that_does_not_fit_fails_its_cell_with_the_cause(claim, complaint):
    row = claims_on(claim, trials=1).summary.iloc[0]
    assert row["status"] == "error" and complaint in row["message"]


def test_a_key_that_no_trial_held_is_not_called_consistent():
    row = claims_on({"metric": early, "mean": {0: 0.5, 7: 0.5}}).claims.iloc[0]
    assert row["verdict"] == "none" and "no trial held the key 7" in row["message"]


def test_a_claim_that_no_cell_tests_gets_a_warning():
    with pytest.warns(RuntimeWarning, match="tested in no cell"):
        assert claims_on({"probability": 0.9}, settings="iid", trials=1).claims.empty


def test_a_claim_that_one_setting_leaves_out_gets_a_warning():
    with pytest.warns(RuntimeWarning, match="not tested in some cells"):
        assert len(claims_on({"queries": 9}, settings=["secretary", "iid"], trials=1).claims) == 1


def test_a_rare_key_sets_the_resolution_of_a_claim_on_all_keys():
    @secbench.metric("rare", low=0, high=1)
    def rare(trial):
        return {"a": 1, "b": 0 if trial.times[0] < 0.001 else None}

    row = claims_on({"metric": rare, "mean": 0.9}).claims.iloc[0]
    assert row["resolution"] > 0.8 and "for the key b is 0 in" in row["message"]


def test_the_trace_of_a_refuted_query_bound_shows_the_queries():
    assert (
        secbench.trace({"name": "first-fit", "claims": [{"queries": 3}]}, ONE_OF_FOUR).queries == 4
    )


def test_a_claims_metric_sees_the_elements_names():
    named = secbench.metric("named")(lambda trial: trial.instance.names[0] == "Ann")
    free = secbench.make_instance(generator="free", n=1)
    instance = secbench.Instance(free.matroid, [1], names=["Ann"])
    table = {"name": "first-fit", "claims": [{"metric": named, "always": 1}]}
    assert secbench.evaluate(table, instance, trials=1).claims["verdict"][0] == "consistent"


PLUGIN = """
    import secbench
    from secbench_matroids.uniform import UniformMatroid

    @secbench.metric("kept", needs=["X"], low=0, high=1)
    def kept(trial, t: float = 1.0):
        return {e: e in trial.recorded("X", at=t) for e in trial.order}

    @secbench.claim("each-kept")
    def each_kept(instance, p):
        return secbench.Guarantee(metric={"name": kept, "t": 0.75}, mean=p + SHIFT, exact=True)

    @secbench.generator("mine")
    def mine(rng):
        return secbench.Instance(UniformMatroid(3, 2))

    SHIFT = 0
"""
EXPERIMENT = """
    plugins = ["lemma.py"]
    trials = 1000
    instances = [{ generator = "mine" }]
    figures = [{ kind = "comparison" }]
    [[algorithms]]
    name = "dynamic-thinning"
    claims = ["each-kept", { metric = "accepted", always = 1, at_most = true, name = "one" }]
"""


@pytest.mark.processes
def test_a_referees_claims_go_through_workers_the_store_trace_and_verify(tmp_path):
    plugin, file = write(tmp_path / "lemma.py", PLUGIN), write(tmp_path / "e.toml", EXPERIMENT)
    claims = secbench.run(file, out=tmp_path / "out", jobs=1).claims.set_index("claim")
    assert claims["verdict"].tolist() == ["consistent", "consistent", "refuted"]
    assert secbench.load(tmp_path / "out").claims.set_index("claim").equals(claims)
    command = claims["message"]["one"].partition("Replay it with: secbench ")[2].split()
    assert re.search(r"metric.accepted\W+2", cli(*command, cwd=tmp_path).stdout)
    assert cli("verify", tmp_path / "out", "--jobs", 1, cwd=tmp_path).returncode == 0

    write(plugin, PLUGIN.replace("SHIFT = 0", "SHIFT = 0.2"))
    again = secbench.run(file, out=tmp_path / "out", jobs=1).claims
    assert again["verdict"].tolist() == ["consistent", "refuted", "refuted"]


def test_the_manuals_lemma_stands_and_its_guess_is_refuted(tmp_path):
    page = (ROOT / "docs/claims.md").read_text(encoding="utf-8")
    plugin, *others = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    (text,) = re.findall(r"```toml\n(.*?)```", page, re.DOTALL)
    grid, plugins = tomllib.loads(text), [write(tmp_path / "lemma.py", plugin)]
    results = secbench.evaluate(grid["algorithms"], grid["instances"], trials=4000, plugins=plugins)
    assert results.claims["verdict"].tolist() == ["consistent", "refuted"]
    assert "another claim refuted" in results._repr_html_()
    exec("\n".join(others), names := {"secbench": secbench})
    assert names["results"].claims["verdict"].tolist() == ["consistent", "refuted"]


def test_a_small_claim_is_not_stated_as_zero():
    assert str(secbench.Guarantee(weight=2e-6)) == "weight ≥ 2e-06"


def test_a_refutation_names_one_element_only_if_it_is_worse_off_than_the_rest():
    def message(heaviest):
        def rule(game):
            for e in game:
                if game.rng.random() < (heaviest if game.weight(e) > 1 else 0.1):
                    game.accept(e)

        claim = secbench.Guarantee(probability=0.5)
        rule = secbench.algorithm("rule", needs=["weights"], guarantee=claim)(rule)
        free = {"generator": "free", "n": 50, "weights": [2] + [1] * 49}
        return secbench.evaluate(rule, free, trials=300).summary["message"][0]

    assert message(0.1).startswith("the optimum's elements are accepted on average at 0.")
    assert message(0).startswith("element 0 of the optimum is accepted at 0.0000")


@pytest.mark.reports
def test_a_refuted_lemma_does_not_mark_the_guarantee_in_a_table_or_a_figures_numbers(tmp_path):
    rule = {"name": "singla", "claims": [{"probability": 0.9}]}
    results = secbench.evaluate(rule, {"generator": "free", "n": 2}, trials=200)
    folder = results.save(tmp_path / "report")
    assert results.summary["verdict"].tolist() == ["refuted"]
    assert "†" not in (folder / "tables/min-probability.md").read_text("utf-8")
    assert ",another claim" in (folder / "figures/comparison-min-probability.csv").read_text(
        "utf-8"
    )
