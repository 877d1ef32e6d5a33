"""The shipped settings, each of which says how a trial is dealt."""
