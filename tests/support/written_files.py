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
    doubt: str = ""  # how a reader that cannot tell must say so: in a "warning" or the "note"
    in_doubt: str = ""  # the key that it must name

    def agrees_with(self, instance):
        if self.answer != answer_of(instance):
            return False
        return self.weights is None or np.allclose(sorted(instance.weights), sorted(self.weights))

    @property
    def answer(self):
        return _in_short(self.n, self.rank, self.weights, self.optimum)


def answer_of(instance):
    weights = None if "so they are drawn" in instance.note else instance.weights
    return _in_short(instance.n, instance.rank, weights, instance.weights[instance.optimum].sum())


def _in_short(n, rank, weights, optimum):
    is_weighted = weights is not None and set(weights) != {1}
    return f"{n} {rank} {optimum:.9g}" if is_weighted else f"{n} {rank}"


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


def ratings_by_pandas(rng, path):
    """Users and items both count from 1."""
    users, items = rng.randint(4, 9), rng.randint(4, 12)
    pairs = rng.sample([(u + 1, v + 1) for u in range(users) for v in range(items)], 14)
    pairs = sorted(pairs) if rng.random() < 0.6 else pairs
    names = rng.choice(
        [
            ["userId", "movieId", "rating"],
            ["buyer_id", "lot_id", "bid"],
            ["reviewer", "submission", "score"],
            ["Advertiser No", "Keyword No", "weight"],
        ]
    )
    rows = [(*pair, w) for pair, w in zip(pairs, random_weights(rng, 14), strict=True)]
    frame = pd.DataFrame(rows, columns=names)
    if rng.random() < 0.4:
        frame["timestamp"] = [1_700_000_000 + rng.randrange(10**6) for _ in rows]
    header = rng.random() < 0.7
    frame.to_csv(path, index=False, header=header, sep=rng.choice(",,\t"))
    graph = nx.Graph([(u, -v, {"weight": w}) for u, v, w in rows])
    answer = graph_answer("pandas ratings", False, graph)
    answer.doubt, answer.in_doubt = "warning" if header else "note", "bipartite"
    return answer


def blanks_by_pandas(rng, path):
    """A score sheet or a list of edges, with NaN for some weights, or for most."""
    graph, is_sheet = random_graph(rng), rng.random() < 0.5
    frame = nx.to_pandas_edgelist(graph)[["source", "target"]]
    share, name = rng.choice([0.1, 0.3, 0.7]), rng.choice(["weight", "score", "points"])
    weights = [np.nan if rng.random() < share else w for w in random_weights(rng, len(frame))]
    weights[-3:] = 2.5, np.nan, 7
    frame[name] = weights
    meant = rng.choice(["zero", "skip"])
    kept = frame.fillna(0) if meant == "zero" else frame.dropna()
    if is_sheet:
        best = kept.groupby("source")[name].max()
        answer = Written("pandas blanks", False, len(kept), len(best), list(kept[name]), best.sum())
        answer.keys = {"generator": "table-file", "group_column": "office"}
        frame = frame.rename(columns={"source": "office"})
        frame["target"] = frame.target.map("p{}".format)
    else:
        edges = nx.Graph([(u, v, {"weight": w}) for u, v, w in kept.itertuples(index=False)])
        answer = graph_answer("pandas blanks", False, edges)
    frame.to_csv(
        path,
        index=False,
        header=is_sheet or rng.random() < 0.7,
        sep=rng.choice(",,\t"),
        na_rep=rng.choice(["", "", "NaN", "NA"]),
    )
    answer.keys |= {"blank_weights": meant} if rng.random() < 0.5 else {}
    return answer


def channels_by_networkx(rng, path):
    """Some vertices start with #, as chat channels and hashtags do."""
    graph = random_graph(rng)
    marked = rng.sample(list(graph), 3)
    graph = nx.relabel_nodes(graph, lambda v: f"#tag{v}" if v in marked else f"p{v}")
    writer = rng.choice("edgelist edgelist weighted_edgelist adjlist multiline_adjlist".split())  # noqa: SIM905
    getattr(nx, f"write_{writer}")(graph, path)
    answer = graph_answer(f"networkx {writer} with #", False, graph, writer != "adjlist")
    answer.keys |= {"comments": False} if rng.random() < 0.5 else {}
    return answer


WRITERS = [
    *[by_networkx, edges_by_pandas] * 3,
    adjacency_by_pandas,
    adjacency_by_scipy,
    items_by_pandas,
    matrix_by_any,
    ratings_by_pandas,
    blanks_by_pandas,
    channels_by_networkx,
]
SEEDS = range(60 * len(WRITERS))


def write_random_file(seed, path):
    return WRITERS[seed % len(WRITERS)](random.Random(seed), path)
