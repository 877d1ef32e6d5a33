"""From tallies to intervals, verdicts and tables."""
