"""Who leads where."""

from dataclasses import dataclass

from secbench.analysis.paired import paired_differences
from secbench.analysis.results import Results
from secbench.report.digits import Row, estimate_of


@dataclass(frozen=True)
class Standing:
    """The cell with the greatest share of the weight on one instance, and how safe its lead is."""

    leader: Row
    runner_up: Row | None
    lead: tuple[float, float, float] | None
    level: list[str]  # the algorithms that the trials do not separate from the leader

    @property
    def is_clear(self) -> bool:
        return self.runner_up is not None and not self.level


def standings(results: Results) -> list[Standing]:
    """Return a standing for each instance on which anything was measured."""
    cells = results.summary[results.summary["weight_fraction"].notna()]
    if cells.empty:
        return []
    best = cells.groupby("instance_variant", sort=False)["weight_fraction"].idxmax()
    leaders = cells.loc[cells["instance_variant"].map(best)]
    gaps = paired_differences(results, leaders, cells).set_axis(cells.index)
    ranked = cells.join(gaps).sort_values("weight_fraction", ascending=False, kind="stable")
    fields: dict[str, list[Row]] = {instance: [] for instance in best.index}
    for row in ranked.to_dict("records"):
        fields[row["instance_variant"]].append(row)
    return [
        Standing(
            leader,
            rest[0] if rest else None,
            estimate_of(rest[0], "difference") if rest else None,
            [row["algorithm_variant"] for row in rest if row["difference_low"] <= 0],
        )
        for leader, *rest in fields.values()
    ]
