"""`check`, `search` and `new` with claims beyond the headline."""

import re

import pytest

import secbench
from secbench_algorithms.general.greedy_improving import greedy_improving
from support.commands import cli, write

QUICK = {"jobs": 1, "trials": 60}
RULE = """
    import secbench

    def at_most_two(instance):
        return secbench.Guarantee(name="Lemma 2", metric="accepted", always=2, at_most=True)

    @secbench.algorithm("fill", guarantee=[secbench.Guarantee(weight=0), at_most_two])
    def fill(game):
        for e in game:
            if game.can_accept(e):
                game.accept(e)

    @secbench.claim("never-first")
    def never_first(instance):
        return secbench.Guarantee(probability={0: 0.01}, at_most=True) if instance.n else None
"""


@pytest.fixture
def plugin(tmp_path):
    return write(tmp_path / "mine.py", RULE)


@pytest.mark.workbench
def test_check_refutes_a_lemma_behind_a_true_headline_and_gives_its_trial(plugin, tmp_path):
    (finding,) = secbench.check("fill", plugins=[plugin], out=tmp_path / "out", **QUICK).findings
    assert finding.kind == "refuted" and finding.message.startswith("Lemma 2: trial 0 gives")
    assert finding.command.startswith("secbench trace") and "victim" not in finding.message
    assert secbench.trace(finding.file).metrics["metric.accepted"] > 2


@pytest.mark.workbench
def test_search_refutes_a_lemma_behind_a_true_headline(plugin):
    found = secbench.search("fill", plugins=[plugin], trials=40_000, jobs=1)
    assert found.verdict == "refuted" and found.findings[0].message.startswith("Lemma 2")


@pytest.mark.workbench
def test_search_takes_a_referees_claims(plugin):
    found = secbench.search(
        "singla", parameters={"claims": ["never-first"]}, plugins=[plugin], trials=40_000, jobs=1
    )
    assert found.verdict == "refuted" and found.findings[0].message.startswith("never-first")


@pytest.mark.workbench
def test_a_claim_is_checked_on_the_algorithm_that_is_named(plugin, tmp_path):
    command = ["check", "never-first", "--plugin", plugin, "--trials", 60, "--jobs", 1]
    done = cli(*command, "--algorithm", "singla", cwd=tmp_path)
    assert done.returncode == 1 and "never-first: element 0 is accepted at" in done.stdout


@pytest.mark.workbench
def test_a_new_claim_passes_the_check_and_stands(tmp_path):
    plugin, experiment = secbench.scaffold("claim", "my-lemma", out=tmp_path)
    claims = secbench.run(experiment, out=tmp_path / "out", trials=500, jobs=1).claims
    assert claims.loc[claims["claim"] == "my-lemma", "verdict"].tolist() == ["consistent"] * 2
    checked = secbench.check("my-lemma", plugins=[plugin], **QUICK)
    assert checked.passed and "does not say whether it is true" in str(checked)
    with pytest.raises(secbench.InputError, match='parameter "p", which singla lacks'):
        secbench.check("my-lemma", plugins=[plugin], algorithm="singla")
    with pytest.raises(secbench.InputError, match=r'needs the record "X".*--algorithm'):
        secbench.check("my-lemma", plugins=[plugin], algorithm="survivor")


@pytest.mark.workbench
def test_check_of_a_claim_says_what_it_could_have_seen_of_that_claim():
    @secbench.algorithm("w", families=["uniform"], guarantee=secbench.Guarantee(probability=0.25))
    def rule(game):
        greedy_improving(game)

    def checked(claim):
        return secbench.check(secbench.claim("lemma")(claim), algorithm=rule, trials=300, jobs=1)

    seldom = secbench.metric("seldom", low=0, high=1)(lambda t: t.times[0] < 0.01 or None)
    rare = secbench.Guarantee(metric=seldom, mean=0.9)
    result = checked(lambda instance: rare if instance.n else None)
    assert result.passed and result.resolution > 0.5
    (own,) = re.findall(r"The guarantee was tested on \d+ instances; .* about (\S+) ", str(result))
    assert float(own) < 0.2  # five standard errors of 300 trials are 0.125
    assert "lemma was tested on" in str(result).split("The guarantee")[1]
    with pytest.raises(secbench.InputError, match=r"tested on none of \d+ instances: it claims"):
        checked(lambda instance: None)
    added = {"claims": ["nowhere"]}
    nowhere = secbench.claim("nowhere")(lambda instance: None)
    result = secbench.check(rule, parameters=added, plugins=[nowhere], trials=5, jobs=1)
    assert "nowhere claims nothing" in str(result)


@pytest.mark.workbench
def test_check_finds_a_claim_whose_law_does_not_add_up_on_some_instance():
    size = secbench.metric("size", outcomes=True)(lambda trial: len(trial.order))

    @secbench.claim("halves")
    def halves(instance):
        return secbench.Guarantee(metric=size, distribution={instance.n: 1 - (instance.n > 5) / 2})

    (finding,) = secbench.check(halves, **QUICK).findings
    assert finding.kind == "error" and "add up to 0.5" in finding.message


@pytest.mark.workbench
def test_check_finds_a_rule_that_decides_otherwise_when_it_is_watched():
    @secbench.algorithm("shy", records=["X"])
    def shy(game):
        for e in game:
            if not game.is_recorded("X") and game.can_accept(e):
                game.accept(e)

    (finding,) = secbench.check(shy, **QUICK).findings
    assert "when its records are read" in finding.message
