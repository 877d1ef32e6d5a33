"""A cell's key changes with whatever can affect play, and with nothing else."""

import sys
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import secbench
from secbench.planning.experiment import experiment_from
from secbench.planning.grid import plan_experiment
from secbench.running import registry_for
from support.commands import write

PLUGIN = """
    from pathlib import Path
    import secbench
    import key_helper

    @secbench.algorithm("from-file")
    def rule(game, tree=None, files: tuple[Path, ...] = ()):
        return key_helper.VALUE

    @secbench.hookimpl
    def secbench_algorithms():
        return [rule]
"""


@dataclass(frozen=True)
class Grid:
    """Two algorithms on two instances. Each field but the last three can affect play."""

    tree: object = 0
    file: int = 0
    helper: int = 0
    closure: object = 0
    count_queries: bool = False
    seed: int = 0
    inner_rank: int = 1
    weight: int = 5
    error: float = 0.0
    order: str = "random"
    metric: str = "best"
    label: str = "a"
    is_reversed: bool = False
    trials: int = 10

    def keys(self, folder):
        """Return each cell's key, by its algorithm, its instance's size and its draw."""
        value = self.closure

        @secbench.algorithm("closure")
        def closure(game):
            return value

        write(folder / "rule.py", PLUGIN)
        write(folder / "key_helper.py", f"VALUE = {self.helper}")
        write(folder / "data.txt", str(self.file))
        inner = {"matroid": "uniform", "n": 4, "rank": self.inner_rank}
        nested = {"matroid": "dual", "of": {"matroid": "dual", "of": inner}, "draws": 2}
        listed = {"matroid": "uniform", "n": 2, "rank": 1, "weights": [self.weight, 1]}
        algorithms = [
            {"name": "from-file", "tree": {"root": self.tree}, "files": ["data.txt"]},
            {"name": "closure", "label": self.label},
        ]
        step = -1 if self.is_reversed else 1
        document = {
            "plugins": ["rule.py"],
            "seed": self.seed,
            "trials": self.trials,
            "count_queries": self.count_queries,
            "algorithms": algorithms[::step],
            "instances": [nested | {"label": self.label}, listed][::step],
            "settings": {"name": "predictions", "error": self.error, "order": self.order},
            "metrics": [self.metric, "share"][::step],
        }
        experiment = experiment_from(document, folder / "grid.toml")
        plan = plan_experiment(experiment, registry_for(experiment, [closure]))
        assert all(cell.key for cell in plan.cells)
        return {
            (cell.facts.algorithm_name, cell.facts.built.n, cell.facts.draw): cell.key
            for cell in plan.cells
        }


LEAVES = st.integers(-2, 2) | st.floats(allow_nan=False) | st.text("ab,'", max_size=3)
TREES = st.recursive(
    LEAVES,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text("ab", max_size=1), inner),
    max_leaves=6,
)
NUMBERS = st.integers(2, 99)
# For each field: its values, and the algorithm or the size of instance that it concerns.
AFFECTING = {
    "tree": (TREES, "from-file"),
    "file": (NUMBERS, "from-file"),
    "helper": (NUMBERS, "from-file"),
    "closure": (TREES, "closure"),
    "count_queries": (st.booleans(), None),
    "seed": (NUMBERS, None),
    "inner_rank": (st.integers(1, 3), 4),
    "weight": (NUMBERS, 2),
    "error": (st.floats(0.01, 1), None),
    "order": (st.sampled_from(["random", "listed", "heaviest-first"]), None),
    "metric": (st.sampled_from(["best", "accepted"]), None),
}
GRIDS = st.builds(Grid, **{name: values for name, (values, _) in AFFECTING.items()})


def keys_of(*grids):
    with TemporaryDirectory() as folder:
        return [grid.keys(Path(folder)) for grid in grids]


@pytest.mark.parametrize("field", AFFECTING)
@settings(max_examples=5, phases=[Phase.generate])
@given(grid=GRIDS, data=st.data())
@pytest.mark.processes
def test_a_change_to_play_changes_just_the_keys_that_it_concerns(field, grid, data):
    values, concerned = AFFECTING[field]
    other = data.draw(values.filter(lambda value: value != getattr(grid, field)))
    before, after = keys_of(grid, replace(grid, **{field: other}))
    assert len(set(before.values())) == 6  # so the draw is in the key
    changed = {cell for cell in before if before[cell] != after[cell]}
    assert changed == {cell for cell in before if concerned in (None, *cell[:2])}


@pytest.mark.processes
@settings(max_examples=10)
@given(grid=GRIDS, label=st.text("xy$ ", min_size=1), trials=NUMBERS)
def test_labels_trials_and_the_order_of_tables_change_no_key(grid, label, trials):
    before, after = keys_of(grid, replace(grid, label=label, is_reversed=True, trials=trials))
    assert before == after


def test_timings_of_one_engine_are_not_served_as_the_other_s(monkeypatch, tmp_path):
    before = Grid().keys(tmp_path)
    monkeypatch.setattr(sys.modules["secbench.compiled"], "active_engine", lambda: "another")
    assert not set(before.values()) & set(Grid().keys(tmp_path).values())
