"""Benchmark matroid secretary algorithms. This module holds the public API, and nothing else."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from secbench import compiled as _compiled  # noqa: F401 (chooses the engine before it loads)
from secbench.errors import InputError, RuleViolation
from secbench.limits import MAX_ELEMENTS

if TYPE_CHECKING:
    from secbench.engine.game import Game
    from secbench.engine.greedy_basis import GreedyBasis
    from secbench.engine.labels import KnownMatroid
    from secbench.engine.referee import Label
    from secbench.loading.hooks import hookimpl
    from secbench.model.guarantee import Guarantee
    from secbench.model.independent_set import IndependentSet
    from secbench.model.instance import Instance
    from secbench.model.matroid import Matroid
    from secbench.model.metric import Metric, Trial, metric
    from secbench.model.plugins import (
        Algorithm,
        InstanceGenerator,
        WeightLaw,
        algorithm,
        generator,
        matroid,
        weight_law,
    )
    from secbench.model.setting import Deal, Setting, SettingFacts, setting
    from secbench.model.suite import Suite
    from secbench.report.api import load, plot, redraw
    from secbench.report.results import Results
    from secbench.running import evaluate, make_instance, run
    from secbench.workbench.best.api import best_possible
    from secbench.workbench.check.api import check
    from secbench.workbench.new.api import scaffold
    from secbench.workbench.search.api import search
    from secbench.workbench.trace.api import trace
    from secbench.workbench.tune.api import tune

__version__ = "0.1.0"

__all__ = [
    "MAX_ELEMENTS",
    "Algorithm",
    "Deal",
    "Game",
    "GreedyBasis",
    "Guarantee",
    "IndependentSet",
    "InputError",
    "Instance",
    "InstanceGenerator",
    "KnownMatroid",
    "Label",
    "Matroid",
    "Metric",
    "Results",
    "RuleViolation",
    "Setting",
    "SettingFacts",
    "Suite",
    "Trial",
    "WeightLaw",
    "algorithm",
    "best_possible",
    "check",
    "evaluate",
    "generator",
    "hookimpl",
    "load",
    "make_instance",
    "matroid",
    "metric",
    "plot",
    "redraw",
    "run",
    "scaffold",
    "search",
    "setting",
    "trace",
    "tune",
    "weight_law",
]

# Names load on first use, so that workers and `secbench --help` never wait for pandas.
_HOMES = {
    "Algorithm": "model.plugins",
    "Deal": "model.setting",
    "Game": "engine.game",
    "GreedyBasis": "engine.greedy_basis",
    "Guarantee": "model.guarantee",
    "IndependentSet": "model.independent_set",
    "Instance": "model.instance",
    "InstanceGenerator": "model.plugins",
    "KnownMatroid": "engine.labels",
    "Label": "engine.referee",
    "Matroid": "model.matroid",
    "Metric": "model.metric",
    "Results": "report.results",
    "Setting": "model.setting",
    "SettingFacts": "model.setting",
    "Suite": "model.suite",
    "Trial": "model.metric",
    "WeightLaw": "model.plugins",
    "algorithm": "model.plugins",
    "best_possible": "workbench.best.api",
    "check": "workbench.check.api",
    "evaluate": "running",
    "generator": "model.plugins",
    "hookimpl": "loading.hooks",
    "load": "report.api",
    "make_instance": "running",
    "matroid": "model.plugins",
    "metric": "model.metric",
    "plot": "report.api",
    "redraw": "report.api",
    "run": "running",
    "scaffold": "workbench.new.api",
    "search": "workbench.search.api",
    "setting": "model.setting",
    "trace": "workbench.trace.api",
    "tune": "workbench.tune.api",
    "weight_law": "model.plugins",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'secbench' has no attribute '{name}'")
        globals()[name] = value = getattr(import_module(f"secbench.{_HOMES[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return sorted(__all__)
