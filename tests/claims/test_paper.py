"""experiments/paper-claims.toml refutes nothing of Dynamic Thinning, and each planted fault."""

import tomllib

import pytest

import secbench
from secbench.planning.experiment import read_experiment
from secbench.planning.grid import plan_experiment
from secbench.running import registry_for
from support.commands import ROOT
from support.games import mutant

FILE = ROOT / "experiments/paper-claims.toml"
EXPERIMENT = tomllib.loads(FILE.read_text(encoding="utf-8"))
IMPROVES = "if e is not None and reference.improves(e):"
KEEP = (
    IMPROVES.replace("and", "and not") + " reference.add(e); game.record('X', reference.elements)"
)
FAULTS = {
    "deletion rate": (
        [("-self.p * math.log", "-self.p / 1.1 * math.log")],
        "Lemma 5",
    ),
    "q": ([("math.exp(1 - t / p)", "0.95 * math.exp(1 - t / p)")], "Lemma 5"),
    "accepted deleted": (
        [
            ("reference.add(e)", "reference.add(e); pool.add(e)"),
            (IMPROVES, IMPROVES.replace(":", " and game.can_accept(e):")),
        ],
        "Lemma 3",
    ),
    "rejected kept": ([(IMPROVES, f"{KEEP}\n        {IMPROVES}")], "Lemma 3"),
}


def verdicts(rule, trials, instances=slice(None)):
    table = EXPERIMENT["algorithms"][0] | {"name": rule}
    results = secbench.evaluate(
        table, EXPERIMENT["instances"][instances], trials=trials, seed=EXPERIMENT["seed"]
    )
    assert set(results.summary["status"]) == {"ok"}
    return results.claims


def test_each_statement_is_tested_and_stands():
    claims = verdicts("dynamic-thinning", 300)
    assert set(claims["verdict"]) == {"consistent"}
    stated = {"Theorem 1", "Proposition 1", "Observation 1", "Lemma 3", "Lemma 4", "Lemma 5"}
    for _, own in claims.groupby("instance"):
        assert stated <= {name.partition(",")[0] for name in own["claim"]}


@pytest.mark.reports
def test_the_experiment_refutes_nothing_and_its_report_opens_with_the_claims(tmp_path):
    assert set(secbench.run(FILE, out=tmp_path).claims["verdict"]) == {"consistent"}
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.index('id="claims"') < page.index("Lemma 5, t = 0.75") < page.index('id="finding"')
    assert "Lemma 3 & 6 & consistent & 0.000025" in (tmp_path / "tables/claims.tex").read_text()


@pytest.mark.parametrize(
    "fault",
    [
        f if FAULTS[f][1] == "Lemma 3" else pytest.param(f, marks=pytest.mark.reports)
        for f in FAULTS
    ],
)
def test_a_planted_fault_is_refuted_within_the_experiments_trials(fault):
    mistakes, lemma = FAULTS[fault]
    rule = mutant("general.dynamic_thinning", *mistakes).dynamic_thinning
    claims = verdicts(rule, 200 if lemma == "Lemma 3" else EXPERIMENT["trials"], slice(1))
    assert claims.loc[claims["verdict"] == "refuted", "claim"].str.startswith(lemma).any()


def test_the_metrics_that_come_with_claims_need_no_python_to_replay():
    experiment = read_experiment(FILE)
    assert not plan_experiment(experiment, registry_for(experiment)).from_python
