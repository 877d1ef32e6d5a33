"""Facts about a graph that guarantees depend on. Loops never improve, so they do not count."""

import secbench


def has_girth(instance: secbench.Instance, girth: int) -> bool:
    """Say whether every cycle but the loops has at least `girth` edges."""
    if girth <= 2:
        return True
    ends = map(instance.matroid.structure, range(instance.n))
    edges = [(min(u, v), max(u, v)) for u, v in ends if u != v]
    if len(set(edges)) < len(edges):
        return False
    if girth == 3:
        return True
    import networkx as nx  # slow to import, and seldom needed

    return bool(nx.girth(nx.k_core(nx.Graph(edges), 2)) >= girth)


def is_simple(instance: secbench.Instance) -> bool:
    """Say whether no two edges are parallel."""
    return has_girth(instance, 3)
