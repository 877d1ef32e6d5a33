"""Playing functions straight on the engine, and variants of the shipped algorithms."""

import inspect
import sys
from importlib import import_module
from types import ModuleType

import secbench
from secbench.engine.streams import stream_of
from secbench.engine.tally import Tally
from secbench.engine.trials import Match, play
from secbench.loading.registry import load_registry
from secbench_matroids.graphic import GraphicMatroid
from secbench_matroids.uniform import UniformMatroid


def ranked(matroid):
    """Return the instance in which element 0 is the heaviest."""
    return secbench.Instance(matroid, range(matroid.n, 0, -1))


K4 = ranked(GraphicMatroid([(0, 1), (0, 2), (1, 2), (0, 3), (1, 3), (2, 3)]))
U25 = ranked(UniformMatroid(5, 2))
# A triangle with a doubled edge, a loop and a bridge; with ties and a zero among the weights.
AWKWARD = secbench.Instance(
    GraphicMatroid([(0, 1), (1, 2), (2, 2), (0, 1), (0, 2), (2, 3)]), [2, 5, 9, 5, 2, 0]
)
SHIPPED = {plugin.name: plugin.target for plugin in load_registry().of_kind("algorithm")}


def match_of(rule, instance, seed=0, count_queries=False, needs=(), **parameters):
    rule = SHIPPED.get(rule, rule)
    if not isinstance(rule, secbench.Algorithm):
        rule = secbench.algorithm("test", needs=needs)(rule)
    return Match(rule, parameters, instance, stream_of(instance, seed), count_queries)


def tally_of(rule, instance, trials, **options):
    outcome = play(match_of(rule, instance, **options), 0, trials)
    assert isinstance(outcome, Tally), outcome
    return outcome


def mutant(module_name, *replacements):
    """Return a copy of a shipped algorithm's module, with some of its text replaced."""
    source = inspect.getsource(import_module(f"secbench_algorithms.{module_name}"))
    for old, new in replacements:
        assert old in source, f"the mutation no longer applies: {old}"
        source = source.replace(old, new)
    module = sys.modules["mutant"] = ModuleType("mutant")
    exec(source, module.__dict__)
    return module


def chi_square_p(observed, expected):
    """Return the p-value of counts against expected counts, both keyed by outcome."""
    from scipy.stats import chisquare

    if any(expected.get(outcome, 0) == 0 for outcome in observed):
        return 0.0
    common = [outcome for outcome, mean in expected.items() if mean >= 10]
    seen, means = [observed.get(o, 0) for o in common], [expected[o] for o in common]
    if (rest := sum(expected.values()) - sum(means)) > 1e-6:
        seen.append(sum(observed.values()) - sum(seen))
        means.append(rest)
    return chisquare(seen, means).pvalue
