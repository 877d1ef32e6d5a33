"""From an experiment file to cells."""
