"""Tools for algorithm authors: check, search and trace."""
