"""Print what `best_possible` costs on a hard matroid: `python benchmarks/best.py [CASE…]`.

The matroid has 8 elements and no symmetry, so all 40,320 weight orders differ. A case is an
objective and an information, as in probability-known. Each is solved to a gap of 0.001 in a fresh
process. This needs a Unix system.
"""

import resource
import sys
import time
from itertools import combinations
from multiprocessing import get_context

import secbench

GAP = 1e-3
MOST_BYTES = 10**9
CASES = ["probability-blind", "probability-known", "weight-blind", "weight-known"]
DEPENDENT = [(0, 1, 3, 4), (1, 2, 3, 5), (0, 2, 4, 6), (0, 1, 5, 6), (1, 2, 4, 7)]


def solve(case: str) -> tuple[float, float, float, int]:
    """Return the bounds, the CPU seconds, and the process's peak memory in bytes."""
    bases = [list(basis) for basis in combinations(range(8), 4) if basis not in DEPENDENT]
    table = {"matroid": "bases", "n": 8, "bases": bases}
    began = time.process_time()
    best = secbench.best_possible(table, *case.split("-"), gap=GAP, seconds=3600)
    seconds = time.process_time() - began
    unit = 1 if sys.platform == "darwin" else 1024
    return best.low, best.high, seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def main() -> int:
    """Return 1 if a case misses the gap, or takes too much memory."""
    missed = False
    print(f"{'case':<19}{'low':<10}{'high':<10}{'CPU seconds':>11}{'peak MB':>9}")
    for case in sys.argv[1:] or CASES:
        with get_context("spawn").Pool(1) as pool:
            low, high, seconds, peak = pool.apply(solve, [case])
        print(f"{case:<19}{low:<10.6f}{high:<10.6f}{seconds:>11.1f}{peak / 1e6:>9.0f}", flush=True)
        missed |= high - low > GAP or peak > MOST_BYTES
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
