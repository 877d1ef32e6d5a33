"""Survivor's law, and its procedure with no shortcut: full scans, and spans from the oracle."""

from functools import cmp_to_key
from math import exp, log, prod

from support.laws import greedy


def span(oracle, schedule, f, p, horizon):
    """Return the first u in [p, horizon] at which the (element, clock) pairs up to u span f."""
    for u in sorted({p} | {clock for _, clock in schedule if p < clock < horizon}):
        if f not in greedy(oracle, [*(e for e, clock in schedule if clock <= u), f]):
            return u
    return horizon


def set_defined_by(oracle, order, clocks, p, horizon):
    """Return the accepted set that the law assigns to these clocks. `order` is heaviest first."""
    pairs = [(f, clocks[f]) for f in order]
    return {
        f
        for place, f in enumerate(order)
        if clocks[f] <= p * log(span(oracle, pairs[:place], f, p, horizon) / p)
    }


def by_weight(game, elements):
    return sorted(elements, key=cmp_to_key(lambda a, b: -1 if game.heavier(a, b) else 1))


def survivor(game, p):
    """Play a trial, and return the clocks."""
    rng, x, accepted = game.rng, {}, set()

    def g(u):
        return p * log(u / p)

    def lift(e, horizon):
        chain, levels, written = [[], [(e, p)]], [horizon], {}
        for f in by_weight(game, x):
            u, spans = x[f], [span(game, schedule, f, p, horizon) for schedule in chain]
            new_chain, new_levels = [[*chain[0], (f, u)]], []
            for i, level in enumerate(levels):
                hi, lo = spans[i], spans[i + 1]
                if lo < hi and u < hi:
                    level = max(u, lo)
                    if f in accepted:
                        if not rng.random() < lo * g(lo) / (hi * g(hi)):
                            return False
                        u = rng.uniform(0, g(lo))
                    elif u <= p:
                        u = rng.uniform(g(lo), p)
                    elif rng.random() >= level / hi:
                        new_chain.append([*chain[i + 1], (f, u)])
                        new_levels.append(level)
                        level, u = min(u, lo), rng.uniform(g(lo), p)
                new_chain.append([*chain[i + 1], (f, u)])
                new_levels.append(level)
            chain, levels, written[f] = new_chain, new_levels, u
        if success := rng.random() < prod(p / level for level in levels):
            x.update(written)
        return success

    def drop(e, horizon):
        chain = [[(e, p)], []]
        for f in by_weight(game, x.keys() - {e}):
            u, spans = x[f], [span(game, schedule, f, p, horizon) for schedule in chain]
            new_chain = [[*chain[0], (f, u)]]
            for i in range(len(chain) - 1):
                lo, hi = spans[i], spans[i + 1]
                if lo < hi and u <= p and f in accepted:
                    u = rng.uniform(0, g(hi))
                elif lo < hi and u <= p:
                    while True:
                        v = p * exp(rng.random())
                        if v >= hi:
                            u = rng.uniform(g(hi), p)
                            break
                        if rng.random() >= max(v, lo) / hi:
                            new_chain.append([*chain[i], (f, v)])
                            u = v
                            break
                new_chain.append([*chain[i + 1], (f, u)])
            chain, x[f] = new_chain, u

    for e in game:
        t = game.time
        while t > p and (
            due := [
                f for f in greedy(game, by_weight(game, x)) if f not in accepted and x[f] <= g(t)
            ]
        ):
            f = min(due, key=x.get)
            drop(f, later := p * exp(x[f] / p))
            x[f] = later
        if t > p and e in greedy(game, by_weight(game, [*x, e])) and lift(e, t):
            game.accept(e)
            accepted.add(e)
            x[e] = g(t)
        else:
            x[e] = t
    return x
