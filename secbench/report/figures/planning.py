"""The former place of these names."""

from secbench.report.figures.contents import numbered, planned_figures

__all__ = ["numbered", "planned_figures"]
