"""A report's tables, in LaTeX and Markdown."""
