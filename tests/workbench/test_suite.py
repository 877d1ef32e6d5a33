import hashlib
import json
import re
import tomllib

import secbench
from secbench.loading.registry import load_registry
from secbench.model.claims import advice_needed
from secbench_instances.suites.hard_1 import hard_1
from secbench_instances.suites.hard_2 import hard_2
from support.commands import ROOT


def test_the_suite_never_changes():
    """Published figures rest on it. A different list of instances needs a different name."""
    text = json.dumps(hard_1.tables, sort_keys=True)
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "612e2f5d9d21bf26"


def test_every_seed_builds_the_same_instances_of_every_family_but_plays_other_trials():
    one, two = (
        secbench.evaluate("first-fit", {"suite": "hard-1"}, trials=8, seed=s) for s in (1, 2)
    )
    columns = ["instance", "weight", "optimal"]
    assert one.elements[columns].equals(two.elements[columns])
    assert not one.elements["accepted"].equals(two.elements["accepted"])
    assert one.summary["status"].tolist() == ["ok"] * len(hard_1.tables)
    families = {plugin.name for plugin in load_registry().of_kind("matroid") if plugin.is_shipped}
    assert {table["matroid"] for table in hard_1.tables} == families


def test_the_leaderboard_has_every_algorithm_that_plays_the_secretary_game():
    text = (ROOT / "experiments/leaderboard.toml").read_text(encoding="utf-8")
    entered = set()
    for table in tomllib.loads(text)["algorithms"]:
        entered |= {table["name"]} if isinstance(table["name"], str) else set(table["name"])
    shipped = [plugin for plugin in load_registry().of_kind("algorithm") if plugin.is_shipped]
    others = {"any", *(plugin.name for plugin in load_registry().of_kind("constraint"))}
    for_matroids = (
        p for p in shipped if others.isdisjoint(p.target.families) or p.name == "first-fit"
    )
    assert entered == {plugin.name for plugin in for_matroids if not advice_needed(plugin.target)}
    page = (ROOT / "docs/leaderboard.md").read_text(encoding="utf-8")
    assert set(re.findall(r"^\| `([\w-]+)` \|", page, re.MULTILINE)) == entered


def test_the_second_suite_adds_large_instances_that_no_seed_or_release_changes():
    assert hard_2.tables[: len(hard_1.tables)] == hard_1.tables
    large = [
        {k: v for k, v in t.items() if k not in ("label", "trials")} for t in hard_2.tables[41:]
    ]
    built = [secbench.make_instance(**table, seed=seed) for seed, table in enumerate(large)]
    assert min(instance.n for instance in built) > 1000
    text = json.dumps([hard_2.tables[41:], [instance.weights.tolist() for instance in built]])
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "1a4dc1fd5e5c17ae"


def test_the_optimum_has_nearly_all_the_weight_in_nearly_equal_parts():
    of = {"generator": "complete-graph", "vertices": 12}
    instance = secbench.make_instance(generator="heavy-optimum", of=of)
    heavy = instance.weights[instance.optimum]
    assert len(heavy) == 11
    assert min(heavy.sum() / instance.weights.sum(), heavy.min() / heavy.max()) > 0.9999


def test_max_elements_skips_larger_instances_but_takes_no_ones_parameter():
    def own(game, max_elements: int = 0):
        assert max_elements == 2

    rules = [{"name": name, "max_elements": 2} for name in ("first-fit", own)]
    summary = secbench.evaluate(rules, {"generator": "free", "n": [2, 3]}, trials=2).summary
    statuses = summary.groupby("algorithm")["status"].agg(list).to_dict()
    assert statuses == {"first-fit": ["ok", "skipped"], "own": ["ok", "ok"]}
