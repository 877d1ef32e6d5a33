"""Choosing the two columns that are an edge's ends."""

from itertools import combinations
from operator import eq

import secbench
from secbench_instances.files import column_kinds as kinds
from secbench_instances.files import column_names as names
from secbench_instances.files.end_evidence import Pair, Vertices
from secbench_instances.files.false_ends import UNLESS_MEANT, refuse_false_ends, stray_row
from secbench_instances.files.keys import Keys
from secbench_instances.files.labels import empty_label
from secbench_instances.files.questions import Answer, Question
from secbench_instances.files.records import Records, folded
from secbench_instances.files.totals import ROW_OF_TOTALS

_MOST_COMPARED = 12
_MOST_OFFERED = 3
_CHANCE = 4.0  # evidence that unrelated columns often reach


def ends_of(records: Records, keys: Keys) -> list[int]:
    """Return the columns that the keys or the header name, or else that the cells support."""
    if (keys.source_column, keys.target_column) != (None, None):
        return _given(records, keys)
    if records.starts_with_ends:
        return [0, 1]
    weight = [] if keys.weight_column is None else records.matching(keys.weight_column)
    free = [
        j
        for j in range(len(records.columns))
        if j not in weight and folded(records.name(j)) not in names.WEIGHT_NAMES
    ]
    named = names.end_columns(records.names)
    # "start" and "end" may be times, if there are other columns to be the ends.
    if named and not (len(free) > 3 and all(names.names_time(records.name(j)) for j in named)):
        _ask_if_contradicted(records, named, free[:_MOST_COMPARED])
        _ask_about_stray_rows(records, named)
        return named
    if len(free) < 2:
        marks = ":-~/" if len(records.columns) == 1 else ""
        raise Question(
            "an edge needs a column for each of its two ends, and the columns found are:"
            f" {records.listed(range(len(records.columns)))}. Name the separator, or give"
            " source_column and target_column.",
            [Answer({"separator": s}, f'"{s}" separates the cells', likely=False) for s in marks],
        )
    free = free[:2] + [j for j in free[2:] if 2 * records.columns[j].count("") < len(records.lines)]
    ends = _supported(records, free[:_MOST_COMPARED])
    full = [j for j in free if all(records.columns[j])]
    if len(full) > 1 and (gapped := [j for j in ends if j not in full]):
        fault = empty_label(records, records.columns[gapped[0]].index(""), "vertex")
        raise Question(fault, [] if ROW_OF_TOTALS in fault else [_answer(records, *full[:2])])
    refuse_false_ends(records, ends)
    _ask_about_stray_rows(records, ends)
    return ends


def _given(records: Records, keys: Keys) -> list[int]:
    if keys.source_column is None or keys.target_column is None:
        raise secbench.InputError("give both source_column and target_column, or neither.")
    source = records.find(keys.source_column, "source_column")
    target = records.find(keys.target_column, "target_column")
    if source == target:
        raise secbench.InputError("source_column and target_column are the same. Change one.")
    if records.starts_with_ends and max(source, target) > 1:
        raise secbench.InputError(
            "this format names each edge's ends. Remove source_column and target_column."
        )
    return [source, target]


def _ask_if_contradicted(records: Records, named: list[int], free: list[int]) -> None:
    """Ask if "from" and "to" hold years, or "source" is a citation, beside a pair of real ends."""
    if len(free) < 3:
        return
    columns = {j: Vertices(records.columns[j]) for j in {*free, *named}}
    cells = [*columns[named[0]].cells, *columns[named[1]].cells]
    are_times = all(map(kinds.is_year, cells)) or kinds.holds_dates(cells)
    if not are_times and Pair(columns[named[0]], columns[named[1]]).shares:
        return
    for rival in combinations(free, 2):
        pair = Pair(columns[rival[0]], columns[rival[1]])
        twins = names.are_twins(*map(records.name, rival))
        is_placed = len({*named} & {*rival}) == (0 if are_times else 1)
        if is_placed and pair.shares and (pair.kind == "words" or twins):
            raise Question(
                f"the names of the columns {records.listed(named)} suggest an edge's ends, but the"
                f" cells suggest {records.listed(rival)}.",
                [_answer(records, *rival), _answer(records, *named)],
            )


def _ask_about_stray_rows(records: Records, ends: list[int]) -> None:
    if doubt := stray_row(records, ends):
        keys = _answer(records, *ends).keys
        raise Question(f"{doubt} If so, remove it.", [Answer(keys, "it is an edge")])


def _supported(records: Records, free: list[int]) -> list[int]:
    """Return the pair that the cells support, or ask if they support another as well."""
    columns = {j: Vertices(records.columns[j]) for j in free}
    every_pair = {(a, b): Pair(columns[a], columns[b]) for a, b in combinations(free, 2)}
    other_role = _with_another_role(records, columns)
    if 0 in free and not records.name(0) and records.is_serial(0):
        # An index repeats where pandas joined two frames, but seldom from one row to the next.
        cells, others = records.columns[0], [every_pair[p] for p in every_pair if 0 not in p]
        repeats = any(map(eq, cells, cells[1:])) if others else len(set(cells)) < len(cells)
        if repeats and not any(other.shares for other in others):
            other_role.discard(0)
    pairs = {p: every_pair[p] for p in every_pair if other_role.isdisjoint(p)}
    first = next(iter(pairs or every_pair))
    pair = every_pair[first]
    called = [folded(records.name(j)) for j in free]
    if len(free) == 2 and called[0] == "id" and called[1] in names.ITEM_NAMES:
        raise secbench.InputError(
            f"the columns {records.listed(free)} look like a table of vertices. Give a file that"
            f" holds just the edges. {UNLESS_MEANT}"
        )
    if len(free) == 2 and (pair.shares or not other_role):
        return free
    if len(pairs) == 1 and (pair.is_alike or list(first) == free[:2]):
        return list(first)
    if len(pairs) > 1 and _stands_out(first, pairs, columns):
        return list(first)
    # Numbers agree by chance, and words do not.
    worded = [p for p in pairs if pairs[p].shares and pairs[p].kind == "words"]
    if len(worded) == 1 and pair.kind == "mixed":
        return list(worded[0])
    unlikely = other_role | {j for j in free if columns[j].could_be_index}
    ranked = sorted(
        every_pair,
        key=lambda p: (not every_pair[p].is_alike, len(unlikely & {*p}), -every_pair[p].evidence),
    )
    raise Question(
        f"it is unclear which two of the columns {records.listed(free)} are an edge's ends.",
        [_answer(records, *ends) for ends in dict.fromkeys([*ranked[:_MOST_OFFERED], first])],
    )


def _with_another_role(records: Records, columns: dict[int, Vertices]) -> set[int]:
    """Return the columns that hold times, serial numbers or fractions."""
    found = {j for j in columns if kinds.holds_timestamps(records.columns[j])}
    found = found if len(found) == 1 else set()  # two may be vertices with long ids
    for j, vertices in columns.items():
        name = records.name(j)
        is_time = names.names_date(name) or folded(name) == "time"
        is_serial = records.is_serial(j) and not folded(name).startswith("item")
        if is_time or is_serial or vertices.fractional or kinds.holds_dates(vertices.cells):
            found.add(j)
    return found


def _stands_out(
    first: tuple[int, int], pairs: dict[tuple[int, int], Pair], columns: dict[int, Vertices]
) -> bool:
    """Say whether the first pair, which is the usual one, is a graph, and no other as likely."""
    pair, (left, right) = pairs[first], (columns[j] for j in first)
    rivals = {p: pairs[p] for p in pairs if p != first and pairs[p].is_alike}
    if not (pair.shares or pair.kind == "numbers"):  # two sets of names, as in a bipartite graph
        return pair.kind == "words" and not rivals
    if any(set(p).isdisjoint(first) for p in rivals):
        # With two more columns that could be ends, the usual order "u v weight" says little.
        lead = pair.evidence - max(rival.evidence for rival in rivals.values())
        alone = pair.shares and not any(rival.shares for rival in rivals.values())
        return (alone or lead > _CHANCE) and not (left.could_be_index or right.could_be_index)
    if left.could_be_index and len(set(right.cells)) < len(right.cells):  # so it is no path
        return all(first[0] in p for p in rivals)
    if pair.is_numbered_graph:
        graphs = (rival for rival in rivals.values() if rival.shares and rival.is_numbered_graph)
        return not (right.could_be_index and any(graphs))
    bar = max(pair.evidence, _CHANCE)
    return all(r.evidence <= bar for r in rivals.values() if r.shares or r.is_numbered_graph)


def _answer(records: Records, source: int, target: int) -> Answer:
    return Answer(
        {"source_column": records.key(source), "target_column": records.key(target)},
        f"the ends are in the columns {records.title(source)} and {records.title(target)}",
    )
