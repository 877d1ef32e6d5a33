"""Telling which algorithms, instances and settings of several runs are the same.

Two are taken for one only on evidence. That is their fingerprints or, for a report from before
those were kept, their plugins and parameters. Whatever is left in doubt stays apart.
"""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from secbench.analysis.facts import variant_names
from secbench.analysis.results import Measurements, metrics_of
from secbench.report.columns import is_standard

SIDES = ("algorithm", "instance", "setting")
_EDITED = "its code differs"
_SHIPPED = re.compile(r"secbench \S+ \(")


@dataclass(frozen=True, eq=False)
class Run:
    name: str
    results: Measurements

    @cached_property
    def cells(self) -> list["Cell"]:
        return [Cell(self, row) for row in self.results.summary.to_dict("records")]

    @cached_property
    def elements(self) -> dict[Any, pd.DataFrame]:
        return dict(list(self.results.elements.groupby("cell")))

    def sources(self, *kinds: str, name: str = "") -> dict[str, str] | None:
        """Return the fingerprints of a user's plugins, which cover their whole files, by name.

        With `name`, only that plugin counts. It is None if the manifest lists no plugin.
        """
        plugins = self.results.manifest["plugins"]
        own = [p for p in plugins if p["kind"] in kinds and not _SHIPPED.match(p["origin"])]
        found = {p["name"]: p["fingerprint"] for p in own if name in ("", p["name"])}
        return found if plugins else None


class Cell(NamedTuple):
    run: Run
    row: dict[Any, Any]

    def fingerprint(self, what: str) -> str:
        return self.run.results._fingerprints.get(self.row["cell"], {}).get(what, "")

    def parameters(self, side: str) -> dict[str, Any]:
        start = f"{side}."
        given = {c.removeprefix(start): v for c, v in self.row.items() if c.startswith(start)}
        given |= {"draw": self.row["draw"]} if side == "instance" else {}
        return {
            name: int(value) if isinstance(value, float) and value.is_integer() else value
            for name, value in given.items()
            if pd.notna(value)
        }

    @property
    def measured(self) -> set[str]:
        """The columns that have a number."""
        return {
            c
            for c, value in self.row.items()
            if c.startswith(("metric.", "queries")) and pd.notna(value)
        }


@dataclass(eq=False)
class Thing:
    """An algorithm, an instance or a setting, with its cells in each run that has it."""

    cells: dict[Run, list[Cell]] = field(default_factory=dict)
    label: str = ""
    variant: str = ""

    @property
    def first(self) -> Cell:
        return next(iter(self.cells.values()))[0]


class Matching:
    """The `things` on each side, and the one cell that is kept for each three of them."""

    def __init__(self, runs: list[Run]) -> None:
        self.things: dict[str, list[Thing]] = {}
        self.notes: list[str] = []  # of what needs care
        self.remarks: list[str] = []  # on what is to be expected
        self._reasons: dict[str, str] = {}
        self._thing_of: dict[tuple[str, Run, str], Thing] = {}
        for side in ("instance", "setting", "algorithm"):  # algorithms are compared on the others
            self.things[side] = self._matched(runs, side)
            self._name(side)
        self.cells: dict[tuple[Thing, ...], Cell] = {}
        for cell in (cell for run in runs for cell in run.cells):
            place = tuple(self._thing(side, cell) for side in SIDES)
            if not _covers(self.cells.setdefault(place, cell), cell):
                self.cells[place] = cell
        firsts: dict[tuple[Thing, ...], Cell] = {}
        played = ((place, cell) for place, cell in self.cells.items() if cell.row["trials"])
        self.same_deals = all(_same_deals(firsts.setdefault(p[1:], c), c) for p, c in played)
        if not self.same_deals:
            self.notes.append(
                "Some algorithms met different deals, as their runs had different seeds. Their"
                " differences are valid, but less sharp than on the same trials."
            )
        for kind in ("matroid", "constraint"):
            self._note_changed_files(runs, kind)

    def _thing(self, side: str, cell: Cell) -> Thing:
        return self._thing_of[side, cell.run, cell.row[f"{side}_variant"]]

    def _matched(self, runs: list[Run], side: str) -> list[Thing]:
        is_same = {"instance": _same_instance, "setting": _same_setting}.get(side, self._same_rule)
        things: list[Thing] = []
        alike: dict[str, list[Thing]] = defaultdict(list)
        for run in runs:
            groups: dict[str, list[Cell]] = defaultdict(list)
            for cell in run.cells:
                groups[cell.row[f"{side}_variant"]].append(cell)
            for variant, cells in groups.items():
                candidates = alike[_words(cells[0], side)]
                free = (thing for thing in candidates if run not in thing.cells)
                thing = next(
                    (t for t in free if all(is_same(own, cells) for own in t.cells.values())), None
                )
                if thing is None:
                    things.append(thing := Thing())
                    candidates.append(thing)
                thing.cells[run] = cells
                self._thing_of[side, run, variant] = thing
        return things

    def _same_rule(self, ours: list[Cell], theirs: list[Cell]) -> bool:
        if why := self._why_apart(ours, theirs):
            self._reasons.setdefault(ours[0].row["algorithm"], why)
        return not why

    def _why_apart(self, ours: list[Cell], theirs: list[Cell]) -> str:
        """Return why two runs' algorithms of one name cannot stand as one, or ""."""
        a, b = ours[0], theirs[0]
        games = {(self._thing("instance", c), self._thing("setting", c)): c for c in ours}
        found = (
            (games.get((self._thing("instance", c), self._thing("setting", c))), c) for c in theirs
        )
        common = [(own, other) for own, other in found if own]
        played = [pair for pair in common if pair[0].row["trials"] and pair[1].row["trials"]]
        if a.row["algorithm_name"] != b.row["algorithm_name"] or _differ(*map(_code, (a, b))):
            return _EDITED
        if not _same_plugin(a, b, "algorithm", a.row["algorithm_name"]):
            return "it cannot be shown to be the same"
        if not all(_same_deals(*pair) for pair in played):
            return "the runs had different seeds"
        if not all(_counts_agree(*pair) for pair in played):
            return "it played the same trials differently"
        if not all(_covers(x, y) or _covers(y, x) for x, y in played):
            return "neither run has all the trials and all the metrics of the other"
        # An edit in a module that it uses does not matter if every cell of one run is the same.
        is_repeated = len(common) == min(len(ours), len(theirs)) and all(
            x.row["trials"] == y.row["trials"] for x, y in common
        )
        if _modules_differ(a, b, "algorithm") and not is_repeated:
            return (
                "a file that it uses was edited, and the cells cannot show that it plays as it did"
            )
        return ""

    def _name(self, side: str) -> None:
        """Add their runs' names to the labels that stand for different things in different runs."""
        by_label: dict[str, list[Thing]] = defaultdict(list)
        for thing in self.things[side]:
            by_label[thing.first.row[side]].append(thing)
        for label, things in by_label.items():
            runs = {run for thing in things for run in thing.cells}
            alike = defaultdict(set)
            for thing in things:
                alike[_words(thing.first, side)].add(frozenset(thing.cells))
            is_unclear = any(len(owners) > 1 for owners in alike.values())
            if side == "algorithm":  # or else two versions with other parameters make one curve
                first = things[0].first
                others = (thing.first for thing in things if first.run not in thing.cells)
                is_unclear |= any(
                    _differ(_code(first), _code(c)) or _modules_differ(first, c, side)
                    for c in others
                )
                why = self._reasons.get(label, _EDITED)
                said = f'The algorithm "{label}" has a version for each run, since {why}.'
                (self.remarks if why == _EDITED else self.notes).extend([said] * is_unclear)
            elif is_unclear:
                self.notes.append(
                    f'The {side} "{label}" is not the same in all runs, or cannot be shown to be,'
                    " so each version has its run's name."
                )
            for thing in things:
                tag = f" [{', '.join(run.name for run in thing.cells)}]"
                thing.label = label + tag * (is_unclear and set(thing.cells) != runs)
        named = [
            (t.label, str(n), t.first.parameters(side)) for n, t in enumerate(self.things[side])
        ]
        for thing, variant in zip(self.things[side], variant_names(named), strict=True):
            thing.variant = variant

    def _note_changed_files(self, runs: list[Run], kind: str) -> None:
        """A plugin's own code was compared, but not that of the functions that it calls."""
        seen: dict[str, set[str]] = defaultdict(set)
        for run in runs:
            for name, fingerprint in (run.sources(kind) or {}).items():
                seen[name].add(fingerprint)
        self.notes += [
            f'The files behind the {kind} "{name}" were edited between the runs. Only its own code'
            " was compared, so make sure that the functions it calls are unchanged."
            for name, fingerprints in seen.items()
            if len(fingerprints) > 1
        ]


def metric_versions(runs: list[Run], column: str) -> list[list[Run]]:
    """Return the runs that measured a metric, grouped by its definition."""
    versions: list[list[Cell]] = []
    for run in runs:
        if column in metrics_of(run.results.summary):
            cell = max(run.cells, key=lambda cell: bool(cell.fingerprint(column)))
            same = (
                own
                for own in versions
                if _same_plugin(own[0], cell, column) and not _modules_differ(own[0], cell, column)
            )
            if (own := next(same, None)) is None:
                versions.append(own := [])
            own.append(cell)
    return [[cell.run for cell in own] for own in versions]


def _words(cell: Cell, side: str) -> str:
    """Return what tells things apart in a report: the label, and the parameters but for folders."""
    parameters = cell.parameters(side)
    if "path" in parameters:
        parameters["path"] = re.split(r"[/\\]", str(parameters["path"]))[-1]
    return repr((cell.row[side], sorted(parameters.items())))


def _same_plugin(a: Cell, b: Cell, what: str, name: str = "") -> bool:
    """Compare the algorithm, the setting or a metric of two cells with the same words."""
    if a.fingerprint(what) and b.fingerprint(what):
        return a.fingerprint(what).split(":")[:2] == b.fingerprint(what).split(":")[:2]
    ours, theirs = (cell.run.sources(what.partition(".")[0], name=name) for cell in (a, b))
    return ours is not None and ours == theirs and _is_spelled_out(a, what)


def _code(cell: Cell) -> str | None:
    return cell.fingerprint("algorithm").partition(":")[0] or None


def _modules_differ(a: Cell, b: Cell, what: str) -> bool:
    """Say whether a plugin uses other modules of the user's, or other versions, in two cells."""
    if a.fingerprint(what) and b.fingerprint(what):
        return _differ(*("".join(c.fingerprint(what).split(":")[2:]) or None for c in (a, b)))
    return what == "algorithm" and _differ(
        *(cell.run.sources(what, name=cell.row["algorithm_name"]) for cell in (a, b))
    )


def _differ(ours: object, theirs: object) -> bool:
    """Say whether two things are both known, and differ."""
    return ours is not None and theirs is not None and ours != theirs


def _same_setting(ours: list[Cell], theirs: list[Cell]) -> bool:
    a, b = ours[0], theirs[0]
    if not (a.fingerprint("setting") and b.fingerprint("setting")):
        if is_standard(pd.DataFrame([a.row, b.row])):
            return True
        if a.run.sources("weight law") != b.run.sources("weight law"):
            return False
    return _same_plugin(a, b, "setting") and not _modules_differ(a, b, "setting")


def _same_instance(ours: list[Cell], theirs: list[Cell]) -> bool:
    a, b = ours[0], theirs[0]
    if a.fingerprint("instance") and b.fingerprint("instance"):
        return a.fingerprint("instance") == b.fingerprint("instance")
    # Without fingerprints, both must follow from the same words and seed, and look alike.
    kinds = ("matroid", "generator", "weight law")
    makers = [(cell.run.sources(*kinds) or {}, _seed(cell)) for cell in (a, b)]
    is_described = a.parameters("instance").keys() - {"draw", "weights"}
    if makers[0] != makers[1] or not is_described or not _is_spelled_out(a, "instance"):
        return False
    fixed = [
        next(
            (
                c.run.elements[c.row["cell"]]
                for c in cells
                if c.row["cell"] in c.run.elements and not c.row["weights_vary"]
            ),
            None,
        )
        for cells in (ours, theirs)
    ]
    if fixed[0] is None or fixed[1] is None:
        return a.parameters("instance").get("weights") != "given" and a.row["n"] == b.row["n"]
    return all(list(fixed[0][c]) == list(fixed[1][c]) for c in ("name", "weight", "optimal"))


def _is_spelled_out(cell: Cell, side: str) -> bool:
    """Say whether the summary shows all parameters in full, and none of them names a file."""
    values = cell.parameters(side)
    return "path" not in values and not any(
        str(v).endswith("…") or "path=" in str(v) for v in values.values()
    )


def _seed(cell: Cell) -> object:
    return cell.run.results.manifest["experiment"]["seed"]


def _same_deals(a: Cell, b: Cell) -> bool:
    if a.fingerprint("deals") and b.fingerprint("deals"):
        return a.fingerprint("deals") == b.fingerprint("deals")
    return _seed(a) == _seed(b)


def _covers(a: Cell, b: Cell) -> bool:
    """Say whether the first cell has all the trials and all the measures of the second."""
    return bool(a.row["trials"] >= b.row["trials"]) and a.measured >= b.measured


def _counts_agree(a: Cell, b: Cell) -> bool:
    """Say whether the shorter cell's acceptances can be those of the longer one's first trials."""
    few, many = sorted((a, b), key=lambda cell: cell.row["trials"])
    tables = [cell.run.elements.get(cell.row["cell"]) for cell in (few, many)]
    if tables[0] is None or tables[1] is None:  # an instance without elements
        return True
    more = tables[1]["accepted"].to_numpy() - tables[0]["accepted"].to_numpy()
    return bool(((more >= 0) & (more <= many.row["trials"] - few.row["trials"])).all())
