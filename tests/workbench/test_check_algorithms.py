"""A check that should pass raises a false alarm with chance at most 0.001, and all are seeded."""

import re
import shlex

import pytest

import secbench
from secbench.analysis.verdicts import FALSE_ALARM
from secbench.loading.registry import load_registry
from secbench.testing import assert_passes
from secbench.workbench.check import playing_check
from support.commands import cli, write

SHIPPED = [plugin.name for plugin in load_registry().of_kind("algorithm") if plugin.is_shipped]
# One for each kind of information. The others are checked with the slow tests.
ALWAYS_CHECKED = ("dynamic-thinning", "threshold-price", "graphic-orientation", "googol")


def only_finding(result):
    assert len(result.findings) == 1, result
    return result.findings[0]


def line_of(file, text):
    lines = file.read_text(encoding="utf-8").splitlines()
    return f"{file.name}:{next(i for i, line in enumerate(lines, 1) if text in line)}"


def rerun(command, cwd):
    return cli(*shlex.split(command)[1:], cwd=cwd)


@pytest.mark.parametrize(
    "name",
    [n if n in ALWAYS_CHECKED else pytest.param(n, marks=pytest.mark.workbench) for n in SHIPPED],
)
def test_shipped_algorithms_pass(name):
    result = assert_passes(name, trials=30, jobs=1)
    assert result.trials == 30 * result.instances > 0


@pytest.mark.workbench
@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("singla-without-interleaving", {}),
        pytest.param("thinning", {"deletes": False}, marks=pytest.mark.workbench),
        pytest.param("thinning", {"tosses": False}, marks=pytest.mark.workbench),
        ("boastful-by-weight", {}),
    ],
)
def test_false_guarantees_are_refuted_with_evidence_that_reruns(
    name, parameters, faulty, tmp_path, summary_of
):
    plugins = [faulty / "wrong_rules.py"]
    finding = only_finding(
        secbench.check(name, plugins=plugins, parameters=parameters, out=tmp_path)
    )
    assert finding.kind == "refuted"
    row = summary_of(finding.file).iloc[0]
    assert row["verdict"] == "refuted"
    assert re.search(r"0\.\d{4}", finding.message)[0] in row["message"]


@pytest.mark.workbench
def test_the_sound_twin_passes_and_all_its_tests_share_one_risk(faulty, monkeypatch):
    risks = []
    refutation = playing_check.refutation
    monkeypatch.setattr(playing_check, "refutation", lambda *a: risks.append(a) or refutation(*a))
    result = assert_passes("thinning", plugins=[faulty / "wrong_rules.py"])
    tested = [(case, risk) for case, risk in risks if case.instance.optimum.size]
    instances = len({id(instance) for instance, _ in tested})
    assert len(tested) > instances > result.instances / 2  # some were looked at again
    # Any instance might have been chosen for either closer look.
    assert 3 * instances * max(risk for _, risk in tested) <= FALSE_ALARM * (1 + 1e-9)


@pytest.mark.workbench
@pytest.mark.parametrize(
    ("coin", "kind", "clue"),
    [
        ("global", "randomness", "the global random.random (at bad_habits.py:"),
        ("imported", "randomness", "the global random.getrandbits"),
        ("unused", "randomness", "the global random.random"),
        ("numpy", "randomness", "the global numpy.random.rand"),
        ("urandom", "randomness", "os.urandom"),
        # These four are unseeded by nature. Each is missed with chance below 2^-100.
        ("fresh-numpy", "randomness", "entropy (at bad_habits.py:"),
        ("fresh", "randomness", "random.Random of its own"),
        ("kept-unseeded", "randomness", "unseeded generator"),
        ("clock", "randomness", "time.time"),
        ("kept-seeded", "state", "which trials ran before"),
        ("module", "state", "which trials ran before"),
        ("default", "state", "which trials ran before"),
        ("impure-cache", "state", "which trials ran before"),
    ],
)
def test_outside_randomness_and_state_are_found(coin, kind, clue, faulty):
    options = {"plugins": [faulty / "bad_habits.py"], "trials": 1, "jobs": 1}
    finding = only_finding(secbench.check("tosser", parameters={"coin": coin}, **options))
    assert finding.kind == kind
    assert clue in finding.message


@pytest.mark.workbench
@pytest.mark.parametrize("coin", ["pure-cache", "derived", "copied", "timed"])
def test_harmless_lookalikes_pass(coin, faulty):
    options = {"plugins": [faulty / "bad_habits.py"], "trials": 1, "jobs": 1}
    assert assert_passes("tosser", parameters={"coin": coin}, **options).notes == (
        "the algorithm claims nothing here, so no guarantee was tested.",
    )


@pytest.mark.workbench
@pytest.mark.parametrize(
    ("how", "kind", "instance", "source"),
    [
        ("empty", "error", "no elements", "max(game.sample(1))"),
        ("dependent", "violation", "one loop", "            game.accept(e)  # unasked"),
        ("peek", "violation", "n = 4", "game.heavier(e, e + 1)"),
        ("exit", "error", "n = 4", "sys.exit(0)"),
        ("die", "error", "n = 4", "os.abort()"),
        ("hang", "timeout", "n = 4", "time.sleep"),
    ],
)
def test_each_way_of_failing_is_one_finding_on_a_smallest_instance(
    how, kind, instance, source, faulty
):
    file = faulty / "bad_habits.py"
    options = {"trials": 4, "jobs": 1, "timeout": 1 if how == "hang" else 60}
    finding = only_finding(
        secbench.check("breaker", plugins=[file], parameters={"how": how}, **options)
    )
    assert finding.kind == kind
    assert instance in finding.instance
    assert line_of(file, source) in finding.message


@pytest.mark.workbench
def test_a_rare_crash_comes_with_the_command_that_replays_it(faulty, tmp_path):
    arguments = ["breaker", "--plugin", faulty / "bad_habits.py", "--set", "how=rare"]
    done = cli("check", *arguments, "--seed", 5, "--trials", 300, cwd=tmp_path)
    assert done.returncode == 1
    replayed = rerun(re.search("See it again: (.*)", done.stdout)[1], tmp_path)
    assert replayed.returncode == 1
    assert "error: ZeroDivisionError" in replayed.stdout


def test_a_later_check_removes_its_own_stale_evidence_alone(faulty, tmp_path):
    options = {"plugins": [faulty / "bad_habits.py"], "trials": 1, "jobs": 1, "out": tmp_path}
    notes = write(tmp_path / "notes.txt", "mine")
    file = only_finding(secbench.check("tosser", parameters={"coin": "global"}, **options)).file
    assert set(tmp_path.iterdir()) == {notes, file}
    assert_passes("tosser", parameters={"coin": "pure-cache"}, **options)
    assert list(tmp_path.iterdir()) == [notes]
    write(file, "# mine")
    with pytest.raises(secbench.InputError, match="secbench did not write it"):
        secbench.check("first-fit", out=tmp_path)
    assert file.read_text(encoding="utf-8") == "# mine"


@pytest.mark.workbench
def test_the_catalogue_adds_every_small_matroid():
    pytest.importorskip("matroid_database")
    plain = assert_passes("singla", trials=2, jobs=1)
    assert assert_passes("singla", trials=2, jobs=1, catalogue=4).instances - plain.instances == 31


@pytest.mark.workbench
def test_a_third_partys_family_is_played_at_its_defaults_or_from_a_file(faulty, tmp_path):
    plugins = [faulty / "false_matroids.py"]
    assert assert_passes("for-pairs", plugins=plugins, trials=5).instances == 1
    with pytest.raises(secbench.InputError, match="add --instances FILE"):
        secbench.check("for-matchings", plugins=plugins)
    file = write(
        tmp_path / "own.toml",
        f"""
        plugins = ['{plugins[0]}']
        [[instances]]
        matroid = "matching"
        edges = [[[0, 1]], [[0, 1], [1, 2]]]
        [[instances]]
        generator = "hat"
        claws = 7
        """,
    )
    result = assert_passes("for-matchings", instances=file, trials=5)
    assert result.instances == 2
    assert "1 added instance skipped" in result.notes[0]


def test_a_function_from_python_fails_its_test_with_an_experiment():
    def greedy_without_asking(game):
        for e in game:
            game.accept(e)

    with pytest.raises(AssertionError, match=r"(?s)violation: on one loop.*\[\[instances\]\]"):
        assert_passes(greedy_without_asking, trials=2, jobs=1)


def test_a_slow_algorithm_gets_fewer_trials():
    quick, slow = object(), object()
    goals = {quick: 4000, slow: 4000}
    assert not playing_check._cut_for_slowness(goals, {quick: 1e-5, slow: 1e-4})
    assert playing_check._cut_for_slowness(goals, {quick: 1e-5, slow: 1e-2})
    assert goals == {quick: 4000, slow: 250}


@pytest.mark.parametrize(
    ("target", "options", "message"),
    [
        ("singlar", {}, 'Did you mean "singla"'),
        ("my_rule.py", {}, "--plugin my_rule.py"),
        ("pareto", {}, "but the weight law"),
        (7, {}, "7 is no algorithm"),
        ("survivor", {"parameters": {"q": 1}}, 'no parameter "q"'),
        ("survivor", {"parameters": {"p": 2}}, "p: 2 will not do"),
        ("survivor", {"parameters": {"p": [0.4, 0.5]}}, "one value"),
        ("singla", {"catalogue": 9}, "catalogue: 9 will not do"),
        ("singla", {"seed": -1}, "seed: -1 will not do"),
        ("singla", {"trials": 0}, "trials: 0 will not do"),
        ("singla", {"timeout": 0}, "timeout: 0 will not do"),
        ("singla", {"plugins": ["absent.py"]}, "no plugin file absent.py"),
        ("uniform", {"catalogue": 3}, "is not for a matroid"),
    ],
)
@pytest.mark.filterwarnings("ignore:the plugin Python")
def test_bad_input_is_refused(target, options, message):
    with pytest.raises(secbench.InputError, match=re.escape(message)):
        secbench.check(target, **options)


@pytest.mark.parametrize(
    ("setting", "message"), [("p", "write KEY=VALUE"), ("p=[0.5", "not valid TOML")]
)
def test_a_malformed_setting_exits_2(setting, message, tmp_path):
    done = cli("check", "survivor", "--set", setting, cwd=tmp_path)
    assert done.returncode == 2
    assert message in done.stderr


def test_a_plugins_load_error_is_printed_once_with_its_line(tmp_path):
    write(tmp_path / "mine.py", "import secbench\nlimit = 1 / 0\n")
    done = cli("check", "mine", "--plugin", "mine.py", cwd=tmp_path)
    assert done.returncode == 2
    assert (done.stderr.count("ZeroDivisionError"), "mine.py:2" in done.stderr) == (1, True)
