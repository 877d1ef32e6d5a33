"""Exact acceptance probabilities on small instances, and mistakes that must miss them.

Each comparison has a false-alarm rate of 1e-4.
"""

import pytest

import secbench
from secbench_algorithms.general.buckets import choose_by_buckets
from secbench_algorithms.general.weight_buckets import weight_classes
from secbench_matroids.graphic import GraphicMatroid
from secbench_matroids.laminar import LaminarMatroid
from secbench_matroids.uniform import UniformMatroid
from support.games import U25, mutant, ranked, tally_of
from support.laws import counts_fit


def graph(edges):
    return GraphicMatroid([tuple(edge) for edge in edges.split()])


K4 = graph("01 02 12 03 13 23")
INSTANCES = {
    "K4": secbench.Instance(K4, [32, 16, 8, 4, 2, 1]),
    "rising K4": secbench.Instance(K4, [1, 2, 4, 8, 16, 32]),
    "triangle": ranked(graph("01 01 12 12 02 02")),
    "laminar": ranked(LaminarMatroid(6, [[0, 1, 2], [3, 4], range(6)], [1, 1, 2])),
    "U25": U25,
    "tied U25": secbench.Instance(U25.matroid, [8, 8, 4, 4, 4]),
    "rank one": ranked(UniformMatroid(10, 1)),
    # The weightless loops fix the vertex numbers.
    "ghosts": secbench.Instance(
        graph("00 11 22 33 14 34 03 23 04 02 13"), [0, 0, 0, 0, 7, 6, 5, 4, 3, 2, 1]
    ),
    "parallel": ranked(graph("01 12 01 01 01 01 01")),
}


@secbench.algorithm("core", needs=["weights"])
def bucket_core(game):
    choose_by_buckets(game, game.sample(0.5), *weight_classes(game, 32, 3))


UNSCREENED, SIMPLE = {"p": 0, "q": 0.5}, {"simple": True}
# Chances in units of 1e-5, from the heaviest element on. None stands for one that is not known.
REFERENCE = [
    ("prophet-reduction", {}, "K4", [2734, 2734, 2040, 2734, 1869, 1353]),
    ("prophet-reduction", UNSCREENED, "K4", [12500, 12500, 9375, 12500, 8594, 6250]),
    ("prophet-reduction", {}, "U25", [2734, 2734, 2040, 1336, 812]),
    ("prophet-reduction", UNSCREENED, "rank one", [12500]),
    ("graphic-generations", {}, "K4", [35963, 35963, 15211, 35963, 12983, 7839]),
    ("graphic-generations", {}, "rising K4", [28119, 28462, 35963, 15203, 15206, 9112]),
    ("graphic-generations", {}, "ghosts", [None, 27601]),
    ("graphic-mixture", {}, "rising K4", [27118, 27354, 34169, 13335, 12859, 7108]),
    ("graphic-mixture", {}, "triangle", [34521, 9521, 26971, 8012, 6238, 2384]),
    ("graphic-mixture", {"epsilon": 1}, "triangle", [25000, 0, 25000, 0, 3854, 0]),
    ("graphic-seen-taken", {}, "K4", [32034, 31387, 14098, 31226, 11744, 6901]),
    ("graphic-seen-taken", {}, "rising K4", [27184, 27463, 31233, 13989, 12607, 7518]),
    ("graphic-seen-taken", {}, "triangle", [30546, 9297, 25934, 8269, 6100, 2488]),
    ("graphic-seen-taken", SIMPLE, "rising K4", [28150, 28398, 27556, 15428, 12698, 8519]),
    ("graphic-seen-taken", SIMPLE, "ghosts", [None, 27758]),
    ("graphic-seen-taken", SIMPLE, "parallel", [24913]),
    ("graphic-girth", {"girth": 3}, "rising K4", [25252, 26110, 24118, 15783, 13135, 10417]),
    ("graphic-girth", {}, "triangle", [19528, 7901, 19276, 7578, 5827, 3101]),
    ("vertex-secretaries", {}, "K4", [51118, 29501, 31606, 23721, 17874, 35816]),
    ("weight-buckets", {}, "K4", [17344, 5263, 2546, 1988, 2395, 3191]),
    (bucket_core, {}, "K4", [8307, 10338, 9166, 15098, 19493, 0]),
    ("ordinal-buckets", {}, "K4", [3988, 4823, 4351, 7364, 6366, 5715]),
    ("ordinal-buckets", {"fences": "powers"}, "K4", [3708, 5242, 7729, 9571, 10969, 11699]),
    ("best-bucket", {}, "tied U25", [28828, 28828, 6302, 6302, 6302]),
    ("rank-two-mixture", {}, "laminar", [36950, 13331, 6263, 38975, 15118, 9332]),
    ("rank-two-mixture", {}, "U25", [37992, 37992, 21715, 12964, 7980]),
    ("laminar-neighbours", {}, "laminar", [27971, 6629, 1972, 29383, 6402, 2781]),
    ("greedy-improving", {}, "U25", [41354, 41354, 18958, 9062, 4375]),
    ("kleinberg", {}, "U25", [59288, 28474, 16099, 10684, 7863]),
    ("optimistic", {}, "U25", [48595, 39207, 23302, 14797, 9911]),
    ("single-reference", {"p": 0.2545}, "U25", [53288, 34315, 20171, 13141, 9211]),
]
EACH_ROW = pytest.mark.parametrize(
    ("rule", "parameters", "case", "chances"),
    REFERENCE,
    ids=[f"{getattr(rule, 'name', rule)} {given} {case}" for rule, given, case, _ in REFERENCE],
)


def meets(rule, parameters, case, chances, trials):
    counts = tally_of(rule, INSTANCES[case], trials, **parameters).accepted[INSTANCES[case].order]
    known = [place for place, chance in enumerate(chances) if chance is not None]
    return counts_fit(counts[known], trials, [chances[place] / 1e5 for place in known])


@EACH_ROW
def test_reference_values(rule, parameters, case, chances):
    assert meets(rule, parameters, case, chances, 10_000)


@pytest.mark.simulation
@EACH_ROW
def test_reference_values_closely(rule, parameters, case, chances):
    assert meets(rule, parameters, case, chances, 120_000)


NO_GHOSTS = ("ghosts.haunted(roots, game.time)", "[]")
ALSO_A_COIN = ("not in marked if", "not in marked and rng.random() < 0.5 if")
ALL_TURNS_FIRST = ("turns and turns[-1][0] < game.time", "turns")
NO_PRETENCE = ("marked.add(f)", "pass")


@pytest.mark.parametrize(
    ("module", "mistake", "parameters", "case", "chances", "trials"),
    [
        ("general.prophet_reduction", ALSO_A_COIN, UNSCREENED, "rank one", [10_000], 20_000),
        ("general.prophet_reduction", ALL_TURNS_FIRST, UNSCREENED, "rank one", [14_000], 80_000),
        ("general.prophet_reduction", NO_PRETENCE, UNSCREENED, "rank one", [15_000], 20_000),
        ("graphic.graphic_generations", NO_GHOSTS, {}, "ghosts", [None, 26194], 50_000),
        ("graphic.graphic_seen_taken", NO_GHOSTS, SIMPLE, "ghosts", [None, 26263], 50_000),
    ],
)
def test_a_known_mistake_misses_the_reference(module, mistake, parameters, case, chances, trials):
    broken = getattr(mutant(module, mistake), module.partition(".")[2])
    right = next(row[3] for row in REFERENCE if row[:3] == (broken.name, parameters, case))
    element = INSTANCES[case].order[len(chances) - 1]
    count = tally_of(broken, INSTANCES[case], trials, **parameters).accepted[element]
    assert not counts_fit([count], trials, [right[-1] / 1e5])
    assert count / trials == pytest.approx(chances[-1] / 1e5, abs=0.01)


def test_numbering_the_classes_from_the_heaviest_loses_the_heavy_edge():
    hat = secbench.make_instance(generator="hat", claws=100)
    broken = mutant("general.ordinal_buckets", ("1 + bisect(", "1 + len(members) - bisect("))
    right, wrong = (
        tally_of(rule, hat, 2000).accepted[hat.order[0]]
        for rule in ("ordinal-buckets", broken.ordinal_buckets)
    )
    assert counts_fit([right, wrong], 2000, [0.08, 0.004])
    assert not counts_fit([wrong], 2000, [0.08])
