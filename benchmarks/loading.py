"""Print how loading a graph file grows with its size: `python benchmarks/loading.py [FORMAT…]`.

Each load runs in a fresh process. It gives CPU time, and the growth of peak memory over that of
a process that loaded ten edges. Proportional cost makes both ratios 1. This needs a Unix system.
"""

import gzip
import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import secbench

SMALL, LARGE = 100_000, 1_000_000
MOST_RATIO = 2.0  # a quadratic reader would show 10, and caches alone give more than 1

# The head, an edge and the tail of each format.
FORMATS = {
    "csv": ("source,target,weight\n", "{u},{v},{w}\n", ""),
    "txt.gz": ("# a random graph\n", "{u} {v} {w}\n", ""),
    "gr": ("p sp {n} {m}\n", "a {u} {v} {w}\n", ""),
    "mtx": ("%%MatrixMarket matrix coordinate real general\n{n} {n} {m}\n", "{u} {v} {w}\n", ""),
    "gml": ("graph [\n", "edge [ source {u} target {v} value {w} ]\n", "]\n"),
    "graphml": (
        '<graphml><key id="w" for="edge" attr.name="weight"/><graph>\n',
        '<edge source="{u}" target="{v}"><data key="w">{w}</data></edge>\n',
        "</graph></graphml>\n",
    ),
}


def write_graph(path: Path, kind: str, edges: int) -> None:
    head, edge, tail = FORMATS[kind]
    rng, vertices = np.random.default_rng(1), edges // 5
    ends = rng.integers(1, vertices + 1, size=(edges, 2)).tolist()
    weights = rng.random(edges).round(6).tolist()
    lines = (edge.format(u=u, v=v, w=w) for (u, v), w in zip(ends, weights, strict=True))
    data = "".join([head.format(n=vertices, m=edges), *lines, tail]).encode("ascii")
    path.write_bytes(gzip.compress(data, 1) if kind.endswith(".gz") else data)


def load(path: Path, edges: int) -> tuple[float, int]:
    """Return the CPU seconds of a load, and the process's peak memory in bytes."""
    secbench.make_instance(generator="free", n=1)  # imports and plugins are no part of the load
    start = time.process_time()
    instance = secbench.make_instance(generator="graph-file", path=str(path))
    seconds = time.process_time() - start
    if instance.n != edges:
        raise RuntimeError(f"{path.name} gave {instance.n} elements, not {edges}")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, peak if sys.platform == "darwin" else 1024 * peak


def measurements(kind: str) -> Iterator[tuple[float, int]]:
    # The file is written in a process of its own too: a child inherits its parent's peak memory.
    with (
        tempfile.TemporaryDirectory() as folder,
        get_context("spawn").Pool(1, maxtasksperchild=1) as pool,
    ):
        path = Path(folder, f"graph.{kind}")
        for edges in (10, SMALL, LARGE):
            pool.apply(write_graph, (path, kind, edges))
            yield pool.apply(load, (path, edges))


def main(kinds: list[str]) -> int:
    if unknown := set(kinds) - set(FORMATS):
        sys.exit(f"Unknown format {min(unknown)}. Choose from: {', '.join(FORMATS)}.")
    print(f"{LARGE:,} edges, and their cost per edge over that of {SMALL:,} (at most {MOST_RATIO})")
    missed = False
    for kind in kinds or FORMATS:
        (_, idle), (small_time, small_peak), (large_time, large_peak) = measurements(kind)
        time_ratio = large_time / small_time * SMALL / LARGE
        memory_ratio = (large_peak - idle) / (small_peak - idle) * SMALL / LARGE
        met = max(time_ratio, memory_ratio) <= MOST_RATIO
        missed |= not met
        print(
            f"{kind:8} {large_time:5.1f} s  ratio {time_ratio:.2f}"
            f"   {(large_peak - idle) / 1e6:4.0f} MB  ratio {memory_ratio:.2f}"
            f"   {'met' if met else 'MISSED'}",
            flush=True,
        )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
