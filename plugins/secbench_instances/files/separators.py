"""Telling what separates the cells of a text file."""

import csv
import re
from collections import Counter

from secbench_instances.files.numerals import is_number
from secbench_instances.files.questions import Answer, Question

SPACES = " "

_RUN = re.compile(r"[:~@^=<>*$]{2,8}")  # such as the :: of MovieLens
_QUOTED_OR_WORD = re.compile(r'"((?:[^"]|"")*+)"(?!\S)|(\S+)')


def words(line: str) -> list[str]:
    """Split a line at runs of white space, except inside quotes."""
    if '"' not in line:
        return line.split()
    return [word or quoted.replace('""', '"') for quoted, word in _QUOTED_OR_WORD.findall(line)]


def cells_of(line: str, separator: str) -> list[str]:
    """Split one line, forgiving bad quotes. This is for looking at a file, not for reading it."""
    if separator == SPACES:
        return words(line)
    if len(separator) > 1:  # which spares its writer the quotes, so they may be part of a cell
        return [re.sub(r'^"(.*)"$', r"\1", cell.strip()) for cell in line.split(separator)]
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        cells = line.split(separator)
    return [cell.strip() for cell in cells]


def filled_width(cells: list[str] | tuple[str, ...]) -> int:
    """Return the number of cells up to the last that is not empty."""
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return width


def detect_separator(sample: list[str]) -> str:
    """Return the separator that cuts these lines most evenly."""
    sample = [line for line in sample if line.strip(",;| \t")]
    body = sample[len(sample) // 2 :]  # clear of titles and the header
    evenness = {s: _evenness(sample, body, s) for s in ("\t", ";", "|", ",", SPACES)}
    by_spaces = evenness.pop(SPACES)
    best = max(evenness.values())
    for run in set(_RUN.findall(body[0])[:3]) if body else ():
        if _evenness(sample, body, run) > max(best, by_spaces):
            answer = Answer({"separator": run}, f'"{run}" separates the cells')
            raise Question(f'"{run}" cuts the lines evenly, and is no usual separator.', [answer])
    if not best:
        return SPACES if by_spaces else _unused_in(sample)
    leaders = [s for s in evenness if evenness[s] == best]
    if "\t" in leaders:
        # Lists of numbers often mix tabs with spaces, and aligned ones repeat their tabs.
        numbers = all(is_number(word) for line in body for word in words(line))
        mixed = any(
            " " in cell for line in body if "\t" in line.strip() for cell in cells_of(line, "\t")
        )
        return (
            SPACES
            if (by_spaces >= best and numbers and mixed) or (by_spaces > best and not mixed)
            else "\t"
        )
    if "," in leaders:
        rivals = [s for s in leaders if s != ","]
        if (
            not rivals
            and by_spaces
            and min(len(words(line)) for line in body) >= 2 + (by_spaces <= best)
        ):
            rivals = [SPACES]
        leaders = [s for s in rivals if _commas_are_in_numbers(body, s)] or leaders
    if len(leaders) > 1:
        raise Question(
            f'both "{leaders[0]}" and "{leaders[1]}" cut the lines evenly.',
            [Answer({"separator": s}, f'"{s}" separates the cells') for s in leaders],
        )
    return leaders[0]


def _evenness(sample: list[str], body: list[str], separator: str) -> int:
    """Return how many lines have the commonest width, or 0 if most have a single cell."""
    if not body or 2 * sum(filled_width(cells_of(b, separator)) > 1 for b in body) < len(body):
        return 0
    rows = [cells for line in sample if len(cells := cells_of(line, separator)) > 1]
    return max(max(Counter(map(width, rows)).values()) for width in (len, filled_width))


def _commas_are_in_numbers(lines: list[str], separator: str) -> bool:
    cells = (cell for line in lines for cell in cells_of(line, separator) if "," in cell)
    return all(is_number(cell) and cell == cell.strip(",") for cell in cells)


def _unused_in(sample: list[str]) -> str:
    """Return a separator for a single column: one that a wider row further down would have."""
    return next((s for s in ",;\t" if all(len(cells_of(line, s)) == 1 for line in sample)), ",")
