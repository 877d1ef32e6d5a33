"""A user's plugin keeps its name when secbench ships the same one."""

import enum

import pytest

import secbench
from support.commands import cli, cli_process, write
from support.grids import UNIFORM, install, plugin_text, summary_in, table

TAKE_FIRST = "game.accept(next(game))"
FREE = {"generator": "free", "n": 1}


@pytest.mark.processes
@pytest.mark.parametrize("origin", ["file", "entry point"])
def test_the_user_s_wins_with_a_notice_and_the_shipped_one_stays(origin, tmp_path):
    text = plugin_text("singla", TAKE_FIRST)
    write(tmp_path / "mine.py", text)
    env = install(tmp_path / "site", "aaa", text) if origin == "entry point" else {}
    flags = ["--plugin", "mine.py"] if origin == "file" else []
    write(tmp_path / "grid.toml", table("singla") + table("secbench:singla") + UNIFORM)
    done = cli_process(
        "run", "grid.toml", "--trials", 50, "--jobs", 1, *flags, cwd=tmp_path, env=env
    )
    assert done.returncode == 0, done.stderr
    assert done.stderr.count("also ships") == 1
    summary = summary_in(tmp_path / "reports/grid")
    assert summary["algorithm"].tolist() == ["singla", "secbench:singla"]
    assert summary["guarantee"].fillna(0).tolist() == [0, 0.25]


def test_a_hidden_generator_keeps_its_seeded_instances():
    @secbench.generator("random-graph")
    def mine(rng, vertices: int, edges: int):
        return secbench.make_instance(**FREE)

    def weights(name, **options):
        keys = {"generator": name, "vertices": 5, "edges": 7}
        return secbench.evaluate("singla", keys, trials=1, **options).elements["weight"].tolist()

    shipped = weights("random-graph")
    with pytest.warns(RuntimeWarning, match="also ships"):
        assert len(weights("random-graph", plugins=[mine])) == 1
        assert weights("secbench:random-graph", plugins=[mine]) == shipped


def test_defaults_are_the_shipped_ones_whatever_hides_them():
    uniform = secbench.weight_law("uniform")(lambda rng, n: [7] * n)
    secretary = secbench.setting("secretary")(lambda rng, instance: secbench.Deal([7]))
    table = {"matroid": "uniform", "n": 1, "rank": 1}
    with pytest.warns(RuntimeWarning, match="also ships"):
        results = secbench.evaluate("singla", table, trials=1, plugins=[uniform, secretary])
    assert results.summary["optimum_weight"][0] < 1


def test_two_users_plugins_of_one_name_are_refused(tmp_path):
    files = [write(tmp_path / f"{name}.py", plugin_text("singla", "pass")) for name in "ab"]
    with pytest.raises(secbench.InputError, match=r"twice: by .*a\.py and by .*b\.py"):
        secbench.evaluate("singla", FREE, plugins=files)


def test_a_load_error_is_printed_once_with_its_own_line(tmp_path):
    write(tmp_path / "bad.py", "import secbench\n\nsecbench.algoritm\n")
    write(tmp_path / "grid.toml", 'plugins = ["bad.py"]\n' + table("mine") + UNIFORM)
    done = cli("run", "grid.toml", cwd=tmp_path)
    assert done.returncode == 2
    assert (done.stderr.count("AttributeError"), done.stderr.count("bad.py:3")) == (1, 1)


def test_a_bad_enum_value_lists_the_choices():
    class Mood(enum.Enum):
        BOLD = "bold"
        SHY = "shy"

    def rule(game, mood: Mood = Mood.BOLD):
        pass

    with pytest.raises(secbench.InputError, match=r"mood: .*bold.*shy"):
        secbench.evaluate({"name": rule, "mood": "calm"}, FREE)


def test_a_name_that_two_packages_share_is_refused_only_where_it_is_used(tmp_path, monkeypatch):
    install(tmp_path, "takes_one", plugin_text("twin", "game.accept(next(game))"))
    install(tmp_path, "takes_all", plugin_text("twin", "[game.accept(e) for e in game]"))
    monkeypatch.syspath_prepend(tmp_path)
    free = {"generator": "free", "n": 4}

    def accepted(names):
        results = secbench.evaluate(names, free, trials=5, metrics="accepted")
        return results.summary["metric.accepted"].tolist()

    assert accepted(["first-fit", "takes_one:twin", "takes_all:twin"]) == [4, 1, 4]
    with pytest.raises(secbench.InputError, match='write "takes_all:twin" or "takes_one:twin"'):
        accepted("twin")
    with pytest.raises(secbench.InputError, match='unknown name "takes_one:first-fit"'):
        accepted("takes_one:first-fit")
