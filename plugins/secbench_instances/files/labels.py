"""Reading the labels that decide structure: vertices and groups."""

import unicodedata

import secbench
from secbench_instances.files.records import Records, shown, tidy


def loosely(label: str) -> str:
    """Return what is left of a label without the slips that typing makes."""
    return unicodedata.normalize("NFKC", label).casefold().removesuffix(".")


def read_labels(
    records: Records, columns: list[int], what: str, merge_spellings: bool | None
) -> list[list[str]]:
    """Return these columns as text, with one spelling for each label."""
    spelling = {cell: "" for j in columns for cell in records.columns[j]}

    def first_place(cell: str) -> str:
        holders = [records.columns[j] for j in columns if cell in records.columns[j]]
        return records.place(min(holder.index(cell) for holder in holders))

    first_of: dict[str, str] = {}
    for cell in spelling:
        label = tidy(cell)
        if not label:
            raise secbench.InputError(f"{first_place(cell)}: the {what} is empty. Fill it in.")
        first = cell if merge_spellings is False else first_of.setdefault(loosely(label), cell)
        spelling[cell] = spelling[first] or label
        if spelling[cell] != label and merge_spellings is None:
            raise secbench.InputError(
                f"{shown(first)} ({first_place(first)}) and {shown(cell)} ({first_place(cell)})"
                f" differ only in letter case, letter width or a final full stop. If they are one"
                f" {what}, set merge_spellings = true; if not, merge_spellings = false."
            )
    if twin := next((c for c in spelling if c.endswith(".0") and c[:-2] in spelling), None):
        records.remarks.append(f"Labels are text, so {shown(twin)} and {shown(twin[:-2])} differ.")
    return [[spelling[cell] for cell in records.columns[j]] for j in columns]
