"""A report's HTML page."""
