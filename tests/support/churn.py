"""An algorithm that tests a greedy basis against a scan from scratch."""

from functools import cmp_to_key
from math import inf

from support.laws import greedy

# Few keys, so many ties; and some that any rescaling would merge.
KEYS = [-inf, -1e300, -2, 0, 1e-300, 1, 1, 1 + 2**-52, 3, 3, 1e299, 1e300, inf]


def churn(game, own_order):
    """Insert, delete and copy at random, and compare every answer with a scan from scratch."""
    rng, everything = game.rng, game.sample(1)
    by_weight = cmp_to_key(lambda a, b: -1 if game.heavier(a, b) else 1)

    def scan(keys):
        return greedy(game, sorted(keys, key=lambda e: (keys[e] or 0, by_weight(e))))

    keys = {} if own_order else dict.fromkeys(rng.sample(everything, rng.randint(0, game.n)))
    basis = game.basis(keys, own_order=own_order)
    for _ in range(80):
        e, before = rng.choice(everything), scan(keys)
        assert list(basis) == before
        assert (len(basis), e in basis) == (len(before), e in before)
        if rng.random() < 0.5:  # asking first, or not, takes different paths through the caches
            spanning = (
                k for k in range(len(before) + 1) if e not in greedy(game, [*before[:k], e])
            )
            k = before.index(e) + 1 if e in before else next(spanning, 0)
            assert basis.last_on_circuit(e) == (before[k - 1] if k else None)
        if rng.random() < 0.1:
            original, basis = basis, basis.copy()
            for f in keys:
                original.remove(f)
        if e in keys:
            (entering,) = set(scan({f: k for f, k in keys.items() if f != e})) - set(before) or [
                None
            ]
            if rng.random() < 0.5:
                assert basis.replacement(e) == entering
            if rng.random() < 0.7:
                assert basis.remove(e) == entering
                del keys[e]
        else:
            key = rng.choice(KEYS) if own_order else None
            after = scan(keys | {e: key})
            (leaving,) = set(before) - set(after) or [None]
            if rng.random() < 0.5:
                assert (basis.improves(e, key), basis.partner(e, key)) == (e in after, leaving)
            if rng.random() < 0.8:
                assert basis.add(e, key) == (e in after)
                keys[e] = key
