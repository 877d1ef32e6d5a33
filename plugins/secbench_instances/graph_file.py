"""Graphic matroids and matchings from files."""

from collections.abc import Callable
from pathlib import Path
from typing import Literal

import numpy as np

import secbench
from secbench_instances.files.keys import (
    BlankWeights,
    DecimalMark,
    Format,
    Keys,
    Negative,
    Separator,
)
from secbench_instances.files.labels import read_labels
from secbench_instances.files.layout import graph_layout
from secbench_instances.files.questions import Reading
from secbench_instances.files.sides import sides_of
from secbench_instances.files.source import Source, read_file
from secbench_instances.files.weights import read_weights
from secbench_matroids.constraints.bipartite import BipartiteMatching
from secbench_matroids.constraints.matching import Matching
from secbench_matroids.graphic import GraphicMatroid

_FAMILIES = {
    "graphic": GraphicMatroid,
    "matching": Matching,
    "bipartite-matching": BipartiteMatching,
}


@secbench.generator("graph-file")
def graph_file(
    rng: np.random.Generator,
    path: Path,
    weight_column: str | int | None = None,
    source_column: str | int | None = None,
    target_column: str | int | None = None,
    negative: Negative = "refuse",
    encoding: str | None = None,
    separator: Separator | None = None,
    decimal: DecimalMark | None = None,
    header: bool | None = None,
    comments: bool | None = None,
    merge_spellings: bool | None = None,
    sheet: str | None = None,
    format: Format | None = None,
    bipartite: bool | None = None,
    blank_weights: BlankWeights = "refuse",
    row_labels: bool | None = None,
    family: Literal["graphic", "matching", "bipartite-matching"] = "graphic",
) -> secbench.Instance:
    """A graph from an edge list, adjacency lists or a matrix, or a format such as DIMACS or GML.

    Every record is one element, in file order. In a `bipartite-matching`, its first end arrives.
    """
    if family == "bipartite-matching":
        if bipartite is False:
            raise secbench.InputError("a bipartite-matching has two sides. Remove bipartite.")
        bipartite = True
    keys = Keys(
        format=format,
        encoding=encoding,
        sheet=sheet,
        separator=separator,
        comments=comments,
        header=header,
        source_column=source_column,
        target_column=target_column,
        weight_column=weight_column,
        decimal=decimal,
        negative=negative,
        merge_spellings=merge_spellings,
        bipartite=bipartite,
        blank_weights=blank_weights,
        row_labels=row_labels,
    )
    return read_file(path, keys, lambda source: _read(source, _FAMILIES[family]))


def _read(
    source: Source, family: Callable[[list[tuple[str, str]]], secbench.Constraint]
) -> Reading:
    layout, merge_spellings = graph_layout(source), source.keys.merge_spellings
    records = layout.records
    if records.vertices_declared:
        merge_spellings = bool(merge_spellings)
    weights = read_weights(records, layout.weight, source.keys)
    sources, targets = read_labels(records, layout.ends, "vertex", merge_spellings)
    sides = sides_of(records, layout.ends, [sources, targets], source.keys.bipartite)
    if family is BipartiteMatching and not records.sides and set(sources).isdisjoint(targets):
        sides = None  # the names tell the sides apart
    if sides:
        left, right = sides
        sources, targets = [f"{left} {u}" for u in sources], [f"{right} {v}" for v in targets]
        records.remarks.append(f"The graph is bipartite: {left} 1 and {right} 1 are two vertices.")
    if family is BipartiteMatching and sources:
        records.remarks.append(f"The vertices at the first end, such as {sources[0]}, arrive.")
    pairs = list(zip(sources, targets, strict=True))
    name = records.vertex_names.get
    names = [f"{name(u, u)}–{name(v, v)}" for u, v in pairs] if records.vertex_names else None
    return layout.reading(source, family(pairs), weights, names)
