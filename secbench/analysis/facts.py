"""What the tables know of a cell before it has played."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from secbench.analysis.drawn_weights import UNUSED
from secbench.analysis.measure import Measure
from secbench.model.guarantee import Guarantee
from secbench.model.instance import Instance

_LONGEST_SHOWN = 40


class Curve(NamedTuple):
    """The guarantee of some cells that differ in one column, also between their values of it."""

    column: str
    cells: list[str]
    x: list[float]
    y: list[float]


@dataclass(frozen=True, eq=False)
class CellFacts:
    """The identities tell apart sides that share a label. `built` is None if building failed."""

    id: str
    algorithm: str
    algorithm_identity: str
    algorithm_parameters: dict[str, Any]
    information: str
    instance: str
    instance_identity: str
    instance_parameters: dict[str, Any]
    draw: int
    built: Instance | None
    guarantee: Guarantee | None
    count_queries: bool
    setting: str = "secretary"
    setting_identity: str = ""
    setting_parameters: dict[str, Any] = field(default_factory=dict)
    algorithm_name: str = ""
    weights_vary: bool = False
    offline: Mapping[str, float] = field(default_factory=dict, kw_only=True)  # by a metric's name
    weights_draw: str = ""  # see drawn_weights.py
    metrics: dict[str, Measure] = field(default_factory=dict)  # by column; a tally has their bounds
    further_claims: tuple[Guarantee, ...] = ()
    curves: tuple[Curve, ...] = ()  # each stands with the first of its cells only
    # Of its algorithm, instance, setting and metrics, and of its "deals", for combining runs.
    fingerprints: dict[str, str] = field(default_factory=dict)

    @property
    def claims(self) -> tuple[Guarantee, ...]:
        """All claims, of which `guarantee` is the first and the headline."""
        return (self.guarantee, *self.further_claims) if self.guarantee else ()


def variants_of(cells: Sequence[CellFacts]) -> dict[str, list[str]]:
    """Return the summary's columns that name each cell's algorithm, instance and setting."""
    used = {cell.instance_identity for cell in cells if cell.weights_draw != UNUSED}

    def of_instance(cell: CellFacts) -> dict[str, Any]:
        parameters = cell.instance_parameters | {"draw": cell.draw}
        if cell.instance_identity not in used and "weights" in parameters:
            parameters["weights"] = f"{parameters['weights']} but unused"
        return parameters

    sides = {
        "algorithm": [(c.algorithm, c.algorithm_identity, c.algorithm_parameters) for c in cells],
        "instance": [(c.instance, c.instance_identity, of_instance(c)) for c in cells],
        "setting": [(c.setting, c.setting_identity, c.setting_parameters) for c in cells],
    }
    return {f"{side}_variant": variant_names(values) for side, values in sides.items()}


def variant_names(sides: Sequence[tuple[str, str, dict[str, Any]]]) -> list[str]:
    """Name each (label, identity, parameters) by its label and what sets it apart from the rest."""
    groups: dict[str, dict[str, dict[str, Any]]] = defaultdict(dict)
    for label, identity, parameters in sides:
        groups[label][identity] = parameters
    names, used = {}, Counter[str]()
    for label, group in groups.items():
        keys = dict.fromkeys(key for parameters in group.values() for key in parameters)
        group = _with_bare_file_names(group)
        varying = [key for key in keys if len({repr(p.get(key)) for p in group.values()}) > 1]
        # A formula is left out where the values that it gave tell all apart.
        solved = [key for key in varying if key.removesuffix("_formula") not in keys.keys() - {key}]
        if len({repr([p.get(key) for key in solved]) for p in group.values()}) == len(group):
            varying = solved
        for identity, parameters in group.items():
            shown = [
                f"{key}={parameters[key]:.6g}"
                if isinstance(parameters[key], float)
                else f"{key}={parameters[key]}"
                for key in varying
                if _is_short(parameters.get(key))
            ]
            name = f"{label} ({', '.join(shown)})" if shown else label
            used[name] += 1
            names[label, identity] = name if used[name] == 1 else f"{name} #{used[name]}"
    return [names[label, identity] for label, identity, _ in sides]


def _with_bare_file_names(group: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """Leave out the folders of a `path`, where the files' names differ without them."""
    paths = {str(parameters["path"]) for parameters in group.values() if "path" in parameters}
    names = {path: path.rpartition("/")[2] for path in paths}
    if len(set(names.values())) < len(paths):
        return group
    return {
        identity: given | ({"path": names[str(given["path"])]} if "path" in given else {})
        for identity, given in group.items()
    }


def _is_short(value: Any) -> bool:
    return value is not None and len(str(value)) <= _LONGEST_SHOWN
