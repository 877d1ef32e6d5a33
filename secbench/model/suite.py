"""Named lists of instances."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from secbench.model.plugins import check_name


@dataclass(frozen=True, eq=False)
class Suite:
    """[[instances]] tables that `suite = "name"` stands for. No experiment's seed changes them."""

    name: str
    tables: Sequence[Mapping[str, Any]]
    description: str = ""

    def __post_init__(self) -> None:
        check_name(self.name)
        object.__setattr__(self, "__doc__", self.description)
