"""Every search here has a budget in trials, so its result follows from the seed alone."""

import tomllib
from random import Random

import pandas as pd
import pytest

import secbench
from secbench.execution.scheduler import Scheduler
from secbench.limits import MAX_TRIALS
from secbench.report.digits import estimate_text
from secbench.workbench.findings.saving import ExperimentWriter
from secbench.workbench.instances.battery import BATTERY
from secbench.workbench.search.mutations import mutated
from secbench.workbench.subject.under_test import under_test
from support.commands import cli, write

GAMMA = 0.3178444329


@pytest.mark.workbench
def test_a_false_claim_is_refuted_and_the_saved_file_gives_the_figure_anywhere(faulty, tmp_path):
    home, elsewhere = tmp_path / "my project", tmp_path / "elsewhere"
    write(home / "rules.py", (faulty / "wrong_rules.py").read_text(encoding="utf-8"))
    arguments = ["boastful-greedy", "--plugin", "rules.py", "--trials", 200_000, "--seed", 3]
    done = cli("search", *arguments, "--out", "found", cwd=home)
    assert done.returncode == 1

    elsewhere.mkdir()
    moved = home.rename(tmp_path / "moved")
    assert cli("run", moved / "found/worst.toml", "--out", "r", cwd=elsewhere).returncode == 0
    row = pd.read_csv(elsewhere / "r/summary.csv").iloc[0]
    assert f"min_probability = {estimate_text(row, 'min_probability')} (95%" in done.stdout
    assert row["verdict"] == "refuted"


@pytest.mark.workbench
def test_singlas_rule_is_driven_to_its_quarter_and_no_further():
    result = secbench.search("singla", trials=600_000)
    assert abs(result.value - 0.25) < 0.01
    assert (result.verdict, result.findings) == ("consistent", ())


def test_the_figure_comes_from_trials_that_the_race_never_saw(monkeypatch):
    played = []
    play = Scheduler.play

    def noting(scheduler, **options):
        played.append([span for quota in scheduler._quotas for span in quota.gaps])
        play(scheduler, **options)

    monkeypatch.setattr(Scheduler, "play", noting)
    result = secbench.search("dynamic-thinning", trials=60_000)
    *racing, final = played
    assert min(start for spans in racing for start, _ in spans) >= MAX_TRIALS
    assert (final[0][0], final[-1][1]) == (0, result.trials)
    assert result.low < GAMMA < result.high  # a right search fails this on 1 seed in 20


@pytest.mark.workbench
def test_the_weight_order_is_searched_and_workers_change_nothing(faulty):
    options = {"plugins": [faulty / "wrong_rules.py"]}
    start = secbench.evaluate("greedy-on-hats", {"matroid": "unweighted-hat"}, **options).summary
    one, two = (
        secbench.search("greedy-on-hats", trials=150_000, jobs=j, **options) for j in (1, 2)
    )
    assert one.high < start["min_probability_low"][0] - 0.05
    assert (one.experiment, one.value) == (two.experiment, two.value)


@pytest.mark.workbench
def test_the_structure_is_searched_beyond_the_hardest_start(faulty):
    options = {"plugins": [faulty / "wrong_rules.py"]}
    start = secbench.evaluate("greedy-on-graphs", {"generator": "hat", "claws": 50}, **options)
    result = secbench.search("greedy-on-graphs", trials=500_000, **options)
    assert result.high < start.summary["min_probability_low"][0]


def test_an_algorithm_that_sees_weights_is_measured_by_weight(tmp_path, summary_of):
    result = secbench.search("threshold-price", trials=60_000, out=tmp_path)
    row = summary_of(result.file).iloc[0]
    assert (result.measure, result.verdict) == ("weight_fraction", "none")
    assert (result.value, result.low) == (row["weight_fraction"], row["weight_fraction_low"])


def test_a_budget_in_seconds_ends_with_a_figure_however_short():
    result = secbench.search("first-fit", budget=0.001)
    assert result.trials >= 20
    assert result.low <= result.value <= result.high


@pytest.mark.workbench
@pytest.mark.parametrize(
    ("how", "kind"), [("exit", "error"), ("die", "error"), ("hang", "timeout")]
)
def test_a_failing_algorithm_gives_a_finding_and_no_figure(how, kind, faulty, tmp_path):
    options = {"plugins": [faulty / "bad_habits.py"], "timeout": 1 if how == "hang" else 60}
    result = secbench.search(
        "breaker", parameters={"how": how}, trials=999, out=tmp_path, **options
    )
    assert [finding.kind for finding in result.findings] == [kind]
    assert result.trials == 0
    assert pd.isna(result.value)
    if how == "exit":
        trial = int(result.findings[0].command.split()[-1])
        assert "SystemExit" in secbench.trace(result.file, trial=trial).message


def test_a_figure_that_would_not_repeat_is_a_finding(faulty):
    options = {"plugins": [faulty / "bad_habits.py"], "parameters": {"coin": "global"}}
    assert secbench.search("tosser", trials=2000, **options).findings[0].kind == "randomness"


def test_mutants_are_mostly_instances_and_survive_being_saved():
    tested, rng = under_test("first-fit", ("algorithm",), {}, (), 0), Random(0)
    evidence, built, refused = ExperimentWriter(tested, None, ""), 0, 0
    for table in BATTERY:
        instance = tested.build(table)
        for step in range(8):
            if not 0 < instance.n < 100:
                break
            mutant = mutated(table, instance, rng, bool(step % 2), listing_matters=True)
            try:
                table, instance = mutant, tested.build(mutant)
            except secbench.InputError:
                refused += 1
                continue
            built += 1
            assert tomllib.loads(evidence.save("worst", tested.cases([table]), 1)[0])[
                "instances"
            ] == [table]
    assert built > 10 * refused


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("uniform", {}, "is no algorithm"),
        ("singla", {"budget": 0}, "budget: 0 will not do"),
        ("singla", {"budget": float("nan")}, "budget: nan will not do"),
        ("singla", {"budget": 1, "trials": 1}, "not both"),
    ],
)
def test_bad_input_is_refused(name, options, message):
    with pytest.raises(secbench.InputError, match=message):
        secbench.search(name, **options)


def test_someone_elses_file_is_never_replaced(tmp_path):
    file = write(tmp_path / "worst.toml", "# mine")
    with pytest.raises(secbench.InputError, match="secbench did not write it"):
        secbench.search("singla", out=tmp_path)
    with pytest.raises(secbench.InputError, match="cannot write to"):
        secbench.search("singla", out=file)
    assert file.read_text(encoding="utf-8") == "# mine"
