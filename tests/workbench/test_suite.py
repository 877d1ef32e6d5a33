import hashlib
import json
import re
import tomllib

import secbench
from secbench.loading.registry import load_registry
from secbench.model.claims import advice_needed
from secbench_instances.suites.hard_1 import hard_1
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
    assert entered == {plugin.name for plugin in shipped if not advice_needed(plugin.target)}
    page = (ROOT / "docs/leaderboard.md").read_text(encoding="utf-8")
    assert set(re.findall(r"^\| `([\w-]+)` \|", page, re.MULTILINE)) == entered
