"""A former name, until workbench/best has the new one."""

from secbench.workbench.saving import writing_to

__all__ = ["writing_to"]
