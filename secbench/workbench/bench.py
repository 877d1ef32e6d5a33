"""Former names, until workbench/best has the new ones."""

from secbench.workbench.cases import Case as Entry
from secbench.workbench.cases import Runner as Bench

__all__ = ["Bench", "Entry"]
