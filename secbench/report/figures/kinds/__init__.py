"""One module for each kind of figure, or pair of kinds that look alike."""
