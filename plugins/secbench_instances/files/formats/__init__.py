"""A reader for each format that is no plain table."""
