"""Two things that can play differently are never taken for one."""

import functools
import random
from pathlib import Path

import pytest

import secbench
from support.commands import write

ONE = {"matroid": "uniform", "n": 1, "rank": 1}
CHANCES = (0.02, 0.37, 0.9)


def after(game, p):
    """On one element, this accepts with chance 1 − p."""
    for e in game:
        if game.time > p:
            game.accept(e)


def closure(p):
    def rule(game):
        after(game, p)

    return rule


def with_default(p):
    def rule(game, *, _p=p):
        after(game, _p)

    return rule


class Callable:
    def __init__(self, p):
        self.p = p

    def __call__(self, game):
        after(game, self.p)


MAKERS = {
    "closure": closure,
    "lambda": lambda p: lambda game: after(game, p),
    "partial": lambda p: functools.partial(after, p=p),
    "default": with_default,
    "object": Callable,
    "method": lambda p: Callable(p).__call__,
    "decorated": lambda p: secbench.algorithm("same")(closure(p)),
}


def accepted(algorithms, instance=ONE, **options):
    return secbench.evaluate(algorithms, instance, trials=500, **options).elements["accepted"]


@pytest.mark.parametrize("maker", MAKERS)
def test_functions_of_one_name_get_a_row_each(maker):
    results = secbench.evaluate([MAKERS[maker](p) for p in CHANCES], ONE, trials=500)
    alone = [accepted({"name": after, "p": p})[0] for p in CHANCES]
    assert results.elements["accepted"].tolist() == alone
    assert len(set(alone)) == 3
    assert results.summary["cell"].is_unique
    assert results.summary["algorithm_variant"].is_unique
    assert len(results.worst) == 3


def test_they_stay_apart_in_workers():
    rules = [make(p) for make in MAKERS.values() for p in CHANCES[1:]]
    rules = [secbench.algorithm("rule")(rule) for rule in rules]
    here = accepted(rules).tolist()
    assert len(here) == len(rules)
    assert accepted(rules, jobs=1).tolist() == here


def test_the_same_function_twice_is_one_row():
    rule = closure(0.5)
    assert len(accepted([rule, rule])) == 1


def test_a_function_called_like_a_shipped_algorithm():
    def singla(game):
        game.accept(next(game))

    assert accepted([singla, "singla"]).tolist() == [500, accepted("singla")[0]]
    assert accepted("singla")[0] < 400


def test_instances_that_differ_only_in_their_matroid():
    class AtMost(secbench.Matroid):
        def __init__(self, most):
            super().__init__(4)
            self.most = most

        def is_independent(self, elements):
            return len(elements) <= self.most

    instances = [secbench.Instance(AtMost(most), [4, 3, 2, 1]) for most in (1, 2)]
    summary = secbench.evaluate("first-fit", instances, trials=5).summary
    assert summary["rank"].tolist() == [1, 2]
    assert summary["instance_variant"].is_unique


@pytest.mark.processes
@pytest.mark.parametrize(
    ("annotation", "wrap", "unwrap"),
    [
        (tuple[Path, ...], "[{}]", lambda files: files[0]),
        (list[list[Path]], "[[{}]]", lambda files: files[0][0]),
        (dict[str, Path], "{{ first = {} }}", lambda files: files["first"]),
        (frozenset[Path], "[{}]", min),
    ],
)
def test_files_in_any_container(annotation, wrap, unwrap, tmp_path, no_report):
    @secbench.generator("from-files")
    def from_files(rng, files: annotation):
        rank = int(unwrap(files).read_text())
        return secbench.make_instance(matroid="uniform", n=4, rank=rank, weights=[4, 3, 2, 1])

    @secbench.algorithm("by-files")
    def by_files(game, files: annotation):
        for e in game:
            if len(game.accepted) < int(unwrap(files).read_text()) and game.can_accept(e):
                game.accept(e)

    both = ", ".join(wrap.format(f'"{name}"') for name in ("a.txt", "b.txt"))
    text = f"""trials = 10
        algorithms = [{{ name = "by-files", files = [{both}] }}]
        instances = [{{ generator = "from-files", files = [{both}] }}]
    """
    file = write(tmp_path / "grid.toml", text)

    def taken(a, b):
        write(tmp_path / "a.txt", str(a))
        write(tmp_path / "b.txt", str(b))
        results = secbench.run(file, out=tmp_path / "out", jobs=1, plugins=[from_files, by_files])
        return (results.elements.groupby("cell", sort=False)["accepted"].sum() // 10).tolist()

    assert taken(1, 2) == [1, 1, 1, 2]
    assert taken(3, 2) == [3, 2, 2, 2]


@secbench.generator("borrowed")
def borrowed(rng):
    return secbench.make_instance(generator="random-graph", vertices=6, edges=9)


@pytest.mark.parametrize("table", [{"generator": "borrowed"}, {"generator": "hat", "claws": 2}])
def test_draws_that_are_copies_count_once(table):
    with pytest.warns(RuntimeWarning, match="all 4 draws .* are the same instance.*Remove draws"):
        results = secbench.evaluate("singla", table | {"draws": 4}, trials=5, plugins=[borrowed])
    assert len(results.summary) == 1
    assert results.worst["instances"].tolist() == [1]


def test_each_draw_has_a_graph_of_its_own():
    graphs = {"generator": "random-graph", "vertices": 9, "edges": 12, "weights": "equal"}
    elements = secbench.evaluate("first-fit", graphs | {"draws": 4}, trials=1).elements
    assert elements.groupby("cell")["name"].agg(tuple).nunique() == 4


def test_each_draw_has_weights_and_arrivals_of_its_own():
    @secbench.weight_law("falling")
    def falling(rng, n):
        return sorted(rng.random(n), reverse=True)  # so that all draws have one weight order

    table = {"matroid": "uniform", "n": 8, "rank": 1, "weights": "falling", "draws": 4}
    cells = secbench.evaluate("first-fit", table, trials=200, plugins=[falling]).elements
    assert cells.groupby("cell")["weight"].agg(tuple).nunique() == 4
    assert cells.groupby("cell")["accepted"].agg(tuple).nunique() == 4


def test_draws_of_which_only_some_coincide_all_count():
    @secbench.generator("coin")
    def coin(rng):
        return secbench.make_instance(generator="hat", claws=int(rng.integers(1, 3)))

    table = {"generator": "coin", "draws": 12}
    summary = secbench.evaluate("singla", table, trials=1, plugins=[coin]).summary
    assert (len(summary), summary["n"].nunique()) == (12, 2)


class Capped(secbench.Matroid):
    most = 3

    def is_independent(self, elements):
        return len(elements) <= self.most


def test_an_instance_that_was_changed_gets_a_new_optimum():
    def measured():
        row = secbench.evaluate("first-fit", instance, trials=20).summary.iloc[0]
        return row["optimum_weight"], row["weight_fraction"]

    instance = secbench.Instance(Capped(4), [1] * 4)
    assert (instance.rank, *measured()) == (3, 3, pytest.approx(1))
    instance.matroid.most = 1
    assert measured() == (1, 1)
    instance.weights = [0, 0, 0, 5]
    assert measured()[0] == 5


def test_a_generator_that_changes_one_matroid_for_each_instance():
    shared = Capped(4)

    @secbench.generator("reusing")
    def reusing(rng, most: int):
        shared.most = most
        return secbench.Instance(shared, [1] * 4)

    table = {"generator": "reusing", "most": [3, 1]}
    summary = secbench.evaluate("first-fit", table, trials=20, plugins=[reusing]).summary
    assert summary["weight_fraction"].tolist() == pytest.approx([1, 1])


@pytest.mark.parametrize("keys", [{"generator": "stray"}, ONE | {"weights": "stray"}])
def test_randomness_from_outside_the_seed_is_pointed_out(keys, recwarn):
    def evaluate(prepare):
        def weights(rng, n):
            prepare(rng)
            return (random.random() for _ in range(n))

        def generator(rng):
            return secbench.Instance(Capped(2), weights(rng, 2))

        plugins = [secbench.weight_law("stray")(weights), secbench.generator("stray")(generator)]
        secbench.evaluate("singla", keys, trials=1, plugins=plugins)

    evaluate(lambda rng: random.seed(rng.random()))
    assert not recwarn
    with pytest.warns(RuntimeWarning, match='"stray" does not follow from the seed'):
        evaluate(lambda rng: None)
