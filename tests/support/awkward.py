"""An experiment with 12 algorithms, awkward names, and every way for a cell to have no number."""

NAMES = [
    *("<b>", "a_b & 50%", "$x", "=1+1", "Zoë 東京", "NA", "007", "'quoted", "_under", "-1", "@x"),
    '[1]* $a$ \\ {x} ~^#|",--',
]
LONG = "An exceedingly long name for an algorithm, which goes on and on (second revision)"
HAT = "A hat graph with a tremendously long and descriptive label that nobody shortened"

PLUGIN = f"""
import secbench
from secbench_matroids.uniform import UniformMatroid

NAMES = {NAMES!r}


@secbench.algorithm("crash")
def crash(game):
    raise RuntimeError("<script>alert(1)</script>")


@secbench.algorithm("idle", guarantee=secbench.Guarantee(weight=0.5))
def idle(game):
    pass


@secbench.generator("named")
def named(rng):
    matroid = UniformMatroid(len(NAMES), rank=3)
    return secbench.Instance(matroid, names=NAMES, note="Read <all> 12 rows.")


@secbench.hookimpl
def secbench_algorithms():
    return [crash, idle]


@secbench.hookimpl
def secbench_generators():
    return [named]
"""

EXPERIMENT = f"""
trials = 400
plugins = ["rules.py"]
algorithms = [
  {{ name = ["crash", "idle", "virtual", "threshold-price", "singla"] }},
  {{ name = "dynamic-thinning", p = [0.3, 0.5] }},
  {{ name = "first-fit", label = "{LONG}" }},
  {{ name = "greedy-improving", label = "Zoë 東京" }},
  {{ name = "sample-reserve", label = "a_b & 50%" }},
  {{ name = "classical", label = "_$x$" }},
  {{ name = "first-fit", label = "=1+1" }},
]
instances = [
  {{ generator = "named", label = "<b>" }},
  {{ generator = "hat", claws = [2, 5, 9], label = "{HAT}" }},
  {{ matroid = "uniform", n = 0, rank = 0, label = '{NAMES[-1]}' }},
]
figures = [
  {{ kind = "comparison", name = "shares", title = "With $x$ & <b>" }},
  {{ kind = "heatmap", name = "map" }},
  {{ kind = "elements", name = "each", where = {{ instance = "<b>" }} }},
]
"""
