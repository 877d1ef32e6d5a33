"""The least expected rank, after Chow, Moriguti, Robbins and Samuels (1964).

One candidate must be hired, and the cost is their place among all n. The best rule's expected cost
is 2.5579 at n = 10, and tends to 3.8695. Run: secbench run rank.toml
"""

import secbench


@secbench.algorithm("least-rank")
def least_rank(game):
    """Hire a candidate whose expected place is no worse than the cost of going on."""
    n = game.n
    going_on = {n: n}  # after the last candidate
    for i in range(n, 1, -1):
        costs = (min(r * (n + 1) / (i + 1), going_on[i]) for r in range(1, i + 1))
        going_on[i - 1] = sum(costs) / i
    for i, e in enumerate(game, 1):
        if game.relative_rank(e) * (n + 1) / (i + 1) <= going_on[i]:
            game.accept(e)
            return


@secbench.algorithm("patience")
def patience(game, watch: float = 0.5, slack: float = 0.5):
    """Watch a share of the candidates, and then ask less of each as fewer remain."""
    for i, e in enumerate(game, 1):
        good_enough = max(1, slack * game.n / (game.n - i)) if i < game.n else game.n
        if i > watch * game.n and game.relative_rank(e) <= good_enough:
            game.accept(e)
            return
