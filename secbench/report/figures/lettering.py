"""The former place of these names."""

from secbench.report.figures import wrapping
from secbench.report.figures.wrapping import LINE as LINE
from secbench.report.mathematics import escaped


def fitted(text: str, width: float, most_lines: int = 3, size: float = 8.0) -> str:
    return wrapping.fitted(escaped(text), width, most_lines, size)
