"""The keys by which a user says how a file is to be read."""

from dataclasses import dataclass, replace
from typing import Annotated, Literal, TypeAlias

from annotated_types import Len

Column: TypeAlias = str | int
DecimalMark: TypeAlias = Literal[".", ","]
BlankWeights: TypeAlias = Literal["refuse", "zero", "skip"]
Negative: TypeAlias = Literal["refuse", "zero"]
Separator: TypeAlias = Annotated[str, Len(1, 20)]
Format: TypeAlias = Literal[
    "edge-list",
    "adjacency-list",
    "multiline-adjacency-list",
    "adjacency-matrix",
    "dimacs",
    "matrix-market",
    "metis",
    "pajek",
    "gml",
    "graphml",
    "gexf",
    "tntp",
]


@dataclass(frozen=True)
class Keys:
    """What the user has said of a file. None leaves the matter to the file's evidence."""

    format: Format | None = None
    encoding: str | None = None
    sheet: str | None = None
    separator: str | None = None
    comments: bool | None = None
    header: bool | None = None
    row_labels: bool | None = None
    source_column: Column | None = None
    target_column: Column | None = None
    weight_column: Column | None = None
    group_column: Column | None = None
    name_column: Column | None = None
    size_column: Column | None = None
    feature_columns: tuple[Column, ...] = ()
    decimal: DecimalMark | None = None
    negative: Negative = "refuse"
    blank_weights: BlankWeights = "refuse"
    merge_spellings: bool | None = None
    bipartite: bool | None = None

    @property
    def allows_blanks(self) -> bool:
        return self.blank_weights != "refuse"

    def without_header(self) -> "Keys":
        return replace(self, header=None)

    @property
    def column_names(self) -> list[str]:
        """The columns that the user gave by name."""
        ends = (self.source_column, self.target_column)
        given = (
            *ends,
            self.weight_column,
            self.group_column,
            self.name_column,
            self.size_column,
            *self.feature_columns,
        )
        return [column for column in given if isinstance(column, str) and column != "none"]
