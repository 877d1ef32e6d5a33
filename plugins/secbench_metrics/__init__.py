"""The shipped metrics, each of which measures a finished trial."""
