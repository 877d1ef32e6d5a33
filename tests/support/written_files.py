"""Seeded random graphs, tables and matrices, as pandas, networkx and scipy write them."""

import random
from dataclasses import dataclass, field
from itertools import accumulate

import networkx as nx
import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse


@dataclass
class Written:
    """A file's keys and right answer. `is_default` says that the writer had no options."""

    writer: str
    is_default: bool
    n: int
    rank: int
    weights: list | None
    optimum: float | None = None
    keys: dict = field(default_factory=lambda: {"generator": "graph-file"})

    def agrees_with(self, instance):
        if (instance.n, instance.rank) != (self.n, self.rank):
            return False
        if self.weights is None:
            return "so they are drawn" in instance.note or set(instance.weights) == {1}
        same_weights = np.allclose(sorted(instance.weights), sorted(self.weights))
        return same_weights and np.isclose(instance.weights[instance.optimum].sum(), self.optimum)


def random_weights(rng, count):
    draw = rng.choice(
        [
            lambda: rng.randint(1, 9),
            lambda: rng.randint(1, 100),
            lambda: float(rng.randint(1, 20)),
            lambda: rng.random(),
            lambda: np.float64(rng.randint(1, 999) / 100),
        ]
    )
    return [draw() for _ in range(count)]


def random_graph(rng):
    n = rng.randint(6, 25)
    graph = rng.choice(
        [
            lambda: nx.gnm_random_graph(n, rng.randint(n + 2, 2 * n), seed=rng),
            lambda: nx.gnm_random_graph(n, rng.randint(n + 2, 2 * n), seed=rng),
            lambda: nx.barabasi_albert_graph(n, 2, seed=rng),
            lambda: nx.cycle_graph(n),
            lambda: nx.complete_bipartite_graph(3, n // 2),
        ]
    )()
    name = rng.choice([lambda v: v, lambda v: v + 1, lambda v: f"n{v}", lambda v: f"é{v}x"])
    graph = nx.Graph(nx.relabel_nodes(graph, name).edges)
    if rng.random() < 0.7:
        weights = random_weights(rng, graph.number_of_edges())
        nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=True)), "weight")
    return graph


def graph_answer(writer, is_default, graph, weighted=True):
    rank = len(graph) - nx.number_connected_components(graph)
    answer = Written(writer, is_default, graph.number_of_edges(), rank, None)
    if weighted and nx.is_weighted(graph):
        answer.weights = [weight for *_, weight in graph.edges(data="weight")]
        answer.optimum = nx.maximum_spanning_tree(graph).size("weight")
    return answer


def add_columns(rng, frame):
    """Insert up to two columns that are no ends and no weights, anywhere."""
    rows = range(len(frame))
    extras = {
        "timestamp": [1_700_000_000 + rng.randrange(10**6) for _ in rows],
        "time": list(accumulate(20 * rng.randint(1, 3) for _ in rows)),
        "date": [f"2024-03-{rng.randint(1, 28):02}" for _ in rows],
        "id": [i + 1 for i in rows],
        "kind": [rng.choice(["road", "rail"]) for _ in rows],
    }
    for name in rng.sample(sorted(extras), rng.randint(0, 2)):
        frame.insert(rng.randint(0, frame.shape[1]), name, extras[name])


def save_frame(rng, frame, path):
    """Write with a random choice of the usual options, and return them."""
    if rng.random() < 0.15:
        frame = frame.set_axis(range(frame.shape[1]), axis=1)
    options = {
        "index": rng.random() < 0.5,
        "header": rng.random() < 0.7,
        "sep": rng.choice(",,,;\t "),
        "encoding": rng.choice(["utf-8", "utf-8-sig", "cp1252"]),
    }
    if options["sep"] == ";":
        options["decimal"] = ","
    frame.to_csv(path, **options)
    return options


def by_networkx(rng, path):
    graph = random_graph(rng)
    if rng.random() < 0.3:
        nx.set_edge_attributes(graph, "a, b", "kind")
    writer = rng.choice(
        "edgelist weighted_edgelist adjlist multiline_adjlist gml graphml gexf pajek".split()  # noqa: SIM905
    )
    options = {}
    if writer.endswith("list") and rng.random() < 0.4:
        options["delimiter"] = rng.choice(",\t;")
    if writer == "edgelist" and rng.random() < 0.3:
        options["data"] = rng.choice([False, ["weight"]])
    getattr(nx, f"write_{writer}")(graph, path, **options)
    weighted = writer != "adjlist" and options.get("data") is not False
    return graph_answer(f"networkx {writer}", not options, graph, weighted)


def edges_by_pandas(rng, path):
    graph = random_graph(rng)
    frame = nx.to_pandas_edgelist(graph)
    if rng.random() < 0.15:
        frame.to_csv(path)
        return graph_answer("pandas edges", True, graph)
    if rng.random() < 0.5:
        frame = frame.sample(
            frac=1, random_state=rng.randrange(99), ignore_index=rng.random() < 0.7
        )
    if rng.random() < 0.5:
        frame = frame.rename(columns={"source": "who", "target": "whom"})
    if "weight" in frame and rng.random() < 0.3:
        frame.insert(rng.randint(0, 1), "weight", frame.pop("weight"))
    add_columns(rng, frame)
    save_frame(rng, frame, path)
    return graph_answer("pandas edges", False, graph)


def adjacency_by_pandas(rng, path):
    graph = random_graph(rng)
    frame, is_default = nx.to_pandas_adjacency(graph), rng.random() < 0.4
    if is_default:
        frame.to_csv(path)
    else:
        frame.to_csv(
            path, index=rng.random() < 0.5, header=rng.random() < 0.5, sep=rng.choice(",\t")
        )
    return graph_answer("pandas adjacency", is_default, graph)


def adjacency_by_scipy(rng, path):
    graph = random_graph(rng)
    matrix = nx.to_scipy_sparse_array(graph)
    if matrix.dtype.kind == "i" and rng.random() < 0.5:
        matrix = matrix.astype(np.uint64)
    with path.open("wb") as file:
        scipy.io.mmwrite(file, matrix if rng.random() < 0.5 else matrix.toarray())
    return graph_answer("scipy adjacency", True, graph)


def items_by_pandas(rng, path):
    n = rng.randint(8, 30)
    groups = [rng.choice(["east", "west", "north"]) for _ in range(n)]
    frame = pd.DataFrame(
        {"name": [f"item{i}" for i in range(n)], "group": groups, "weight": random_weights(rng, n)}
    )
    best = frame.groupby("group").weight.max()
    answer = Written(
        "pandas items", rng.random() < 0.2, n, len(best), list(frame.weight), best.sum()
    )
    answer.keys = {"generator": "table-file", "group_column": "group"}
    if answer.is_default:
        frame.to_csv(path)
        return answer
    frame = frame[rng.sample(list(frame), 3)]
    add_columns(rng, frame)
    options = save_frame(rng, frame, path)
    answer.keys["group_column"] = list(frame).index("group") + 1 + options["index"]
    return answer


def matrix_by_any(rng, path):
    rows, columns = rng.randint(3, 6), rng.randint(3, 8)
    matrix = np.array(
        [[rng.choice([0, 0, 1, 1, -1, 2]) for _ in range(columns)] for _ in range(rows)]
    )
    writer, is_default = rng.choice(["pandas", "numpy", "scipy"]), True
    if writer == "pandas" and (is_default := rng.random() < 0.3):
        pd.DataFrame(matrix).to_csv(path)
    elif writer == "pandas":
        save_frame(rng, pd.DataFrame(matrix), path)
    elif writer == "numpy":
        np.savetxt(path, matrix)
    else:
        with path.open("wb") as file:
            scipy.io.mmwrite(file, rng.choice([np.array, scipy.sparse.coo_array])(matrix))
    rank = np.linalg.matrix_rank(matrix)
    return Written(
        f"{writer} matrix", is_default, columns, rank, None, keys={"generator": "matrix-file"}
    )


WRITERS = [
    *[by_networkx, edges_by_pandas] * 3,
    adjacency_by_pandas,
    adjacency_by_scipy,
    items_by_pandas,
    matrix_by_any,
]


def write_random_file(seed, path):
    return WRITERS[seed % len(WRITERS)](random.Random(seed), path)
