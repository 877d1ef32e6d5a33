"""Rules that keep structures up for speed, against their definitions written out plainly.

Both sides play the same trials with the same coins, so every decision must agree.
"""

from math import ceil, exp, floor, log2, sqrt

import networkx as nx
import pytest

import secbench
from secbench.engine.trials import replay
from secbench_algorithms.graphic.orientation import improving_edges
from secbench_algorithms.other_families.matched_basis import match
from secbench_matroids.graphic import GraphicMatroid
from support.games import AWKWARD, SHIPPED, match_of, mutant, tally_of
from support.laws import counts_fit, greedy
from support.survivor_by_the_book import by_weight

GRAPH = secbench.make_instance(generator="random-graph", vertices=9, edges=22, weights="pareto")
LAMINAR = secbench.make_instance(generator="random-laminar", n=24, depth=2, share=0.6)
SPARSE = secbench.make_instance(generator="random-linear", n=24, dimension=12, density=0.2)


def agree(rule, literal, instance, trials=150, **parameters):
    rule = SHIPPED.get(rule, rule)
    matches = [match_of(r, instance, needs=rule.needs, **parameters) for r in (rule, literal)]
    plays = [[replay(each, trial) for trial in range(trials)] for each in matches]
    assert not any(play.failure for play in plays[1]) and any(play.accepted for play in plays[1])
    return all(ours.accepted == theirs.accepted for ours, theirs in zip(*plays, strict=True))


def best_of(game, elements):
    return greedy(game, by_weight(game, elements))


def improving(game):
    """Yield each improving arrival with Greedy(arrived)."""
    return ((e, best) for e in game if e in (best := best_of(game, range(e + 1))))


def oriented(game, p):
    def root(edges, vertex):
        forest = nx.Graph(map(game.structure, edges))
        forest.add_node(vertex)
        return min(nx.node_connected_component(forest, vertex))

    game.sample(p)
    for e, best in improving(game):
        ends = game.structure(e)
        forest = nx.Graph(map(game.structure, best))
        tail, head = sorted(ends, key=nx.shortest_path_length(forest, root(best, ends[0])).get)
        yield e, tail, head, sorted({root(best_of(game, range(e)), end) for end in ends})


@pytest.mark.parametrize("instance", [GRAPH, AWKWARD])
def test_the_orientation_is_the_one_built_afresh(instance):
    ours, literal = [], []
    for log, edges in ((ours, improving_edges), (literal, oriented)):

        def record(game, log=log, edges=edges):
            log.extend(edges(game, 0.3))

        tally_of(record, instance, 100, needs=["structure"])
    assert ours == literal and len(ours) > 100


def generations(game, p=0.4485):
    ghost, mark = {}, {}
    for e, tail, head, roots in oriented(game, p):
        for root in roots:
            if root not in ghost:
                ghost[root] = p / (1 - game.rng.random())
            if ghost[root] < game.time and root not in mark:
                mark[root] = "later"
        if head not in mark:
            mark[head] = "first" if tail not in mark else "later"
            if tail not in mark or mark[tail] != "first":
                game.accept(e)


def test_a_refused_edge_still_marks_its_head():
    mistake = ("if head not in mark:", 'if head not in mark and mark.get(tail) != "first":')
    broken = mutant("graphic.graphic_generations", mistake).graphic_generations
    assert agree("graphic-generations", generations, GRAPH)
    assert not agree(broken, generations, GRAPH)


def buckets(game, classes, class_of):
    def spans(elements, e):
        return e not in greedy(game, [*elements, e])

    sample = [f for f in game.sample(0.75) if class_of(f)]
    width = 2 ** game.rng.randint(0, ceil(log2(classes + 1)))
    shift, parity, taken = game.rng.randrange(width), game.rng.randrange(2), []

    def bucket(e):
        return ceil((class_of(e) + shift) / width)

    for e in game:
        if class_of(e) and (i := bucket(e)) % 2 == parity:
            below, above = ([f for f in sample if bucket(f) >= j] for j in (i - 1, i + 1))
            same = [f for f in taken if bucket(f) == i]
            if (i == 1 or spans(below, e)) and not spans(above + same, e):
                game.accept(e)
                taken.append(e)


def ordinal_buckets(game, fences):
    first = game.sample(0.5)
    posts = best_of(game, first)
    if fences == "powers":
        posts = [f for place, f in enumerate(posts, 1) if log2(place).is_integer()]

    def class_of(e):
        in_play = fences == "powers" or e in best_of(game, [*first, e])
        return in_play and 1 + sum(game.heavier(e, f) for f in posts)

    buckets(game, len(posts) + 1, class_of)


def weight_buckets(game):
    best = best_of(game, game.sample(0.5))
    top, bound = max(map(game.weight, best), default=0), 4 * len(best)

    def class_of(e):
        in_play = top / (8 * bound) < game.weight(e) <= top and game.is_independent([e])
        return in_play and ceil(3 + log2(bound)) - floor(log2(top / game.weight(e)))

    if game.rng.random() < 0.5:
        for e in game:
            if not game.accepted and game.weight(e) >= top and game.is_independent([e]):
                game.accept(e)
    elif top > 0:
        buckets(game, ceil(3 + log2(bound)), class_of)


@pytest.mark.parametrize("instance", [GRAPH, AWKWARD, LAMINAR])
def test_one_basis_answers_for_all_buckets(instance):
    assert agree("weight-buckets", weight_buckets, instance)
    assert agree("ordinal-buckets", ordinal_buckets, instance, fences="all")
    assert agree("ordinal-buckets", ordinal_buckets, instance, fences="powers")


def laminar_neighbours(game):
    def path(e):
        return [number for number, _ in reversed(game.structure(e))]

    posts, used = best_of(game, game.sample(1 / sqrt(3))), set()
    for e, _ in improving(game):
        line = [None, *sorted(by_weight(game, [*posts, e]), key=path), None]
        left, right = line[line.index(e) - 1], line[line.index(e) + 1]
        shared = [-1 if f is None else len({*path(e)} & {*path(f)}) for f in (left, right)]
        if (post := left if shared[0] > shared[1] else right) not in used:
            game.accept(e)
            used.add(post)


def test_the_line_of_laminar_neighbours_ignores_the_arrival_order():
    mistake = ("sorted(arrived, key=path)", "sorted(sorted(arrived), key=path)")
    broken = mutant("other_families.laminar_neighbours", mistake).laminar_neighbours
    assert agree("laminar-neighbours", laminar_neighbours, LAMINAR)
    assert not agree(broken, laminar_neighbours, LAMINAR)


def by_matching(neighbours, p, needs_all_unused, order=list):
    def rule(game, **_):
        game.sample(p)
        used = set()
        for e, best in improving(game):
            best = order(best)
            vertex = match([neighbours(game.structure(f)) for f in best])[best.index(e)]
            if used.isdisjoint(neighbours(game.structure(e)) if needs_all_unused else [vertex]):
                game.accept(e)
                used.add(vertex)

    return rule


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_the_transversal_matching_depends_on_the_set_alone(degree):
    instance = secbench.make_instance(generator="random-transversal", n=30, degree=degree)
    assert agree("transversal-matching", by_matching(list, exp(-1), False), instance, 60)
    by_arrival = by_matching(list, exp(-1), False, order=sorted)
    assert degree == 1 or not agree("transversal-matching", by_arrival, instance, 60)


def test_sparse_rows_needs_all_rows_unused_and_uses_up_one():
    literal = by_matching(lambda column: [row for row, _ in column], 0.5, True)
    assert agree("sparse-rows", literal, SPARSE)
    for mistake in (
        ("used.isdisjoint(rows(e))", "arrived.vertex_of(e) not in used"),
        ("used.add(arrived.vertex_of(e))", "used.update(rows(e))"),
    ):
        assert not agree(mutant("other_families.sparse_rows", mistake).sparse_rows, literal, SPARSE)


def kleinberg(game):
    times = []

    def takes(e, k, end):
        if k == 1:
            first = times[e] > end * exp(-1) and not game.accepted
            return first and by_weight(game, range(e + 1))[0] == e
        if times[e] <= end / 2:
            return takes(e, k // 2, end / 2)
        ranking = by_weight(game, [e, *(f for f in range(e) if times[f] <= end / 2)])
        return ranking.index(e) < k // 2 and len(game.accepted) < k

    for e in game:
        times.append(game.time)
        if takes(e, game.rank, 1):
            game.accept(e)


@pytest.mark.parametrize("rank", [1, 3, 8, 13])
def test_kleinberg_unrolls_its_recursion(rank):
    assert agree("kleinberg", kleinberg, secbench.make_instance(matroid="uniform", n=25, rank=rank))


def test_vertex_secretaries_follows_its_closed_form_with_loops_and_parallel_edges():
    from scipy.integrate import quad

    edges = [(0, 1), (1, 1), (2, 1), (0, 1), (0, 2), (3, 2), (1, 3)]  # heaviest first
    p, chances = exp(-1), [0.0] * len(edges)
    for owner in (min, max):
        for vertex in range(4):
            own = [e for e, (u, v) in enumerate(edges) if u != v and owner(u, v) == vertex]
            for a, e in enumerate(own):

                def density(t, a=a, b=len(own) - 1 - a):  # noqa: B008
                    return (1 - t) ** a * (p / t + (1 - p / t) * (1 - t) ** b)

                chances[e] += quad(density, p, 1)[0] / 2
    instance = secbench.Instance(GraphicMatroid(edges), range(7, 0, -1))
    counts = tally_of("vertex-secretaries", instance, 20_000).accepted
    assert counts_fit(counts, 20_000, chances)  # with a false-alarm rate of 1e-4
