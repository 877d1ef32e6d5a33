"""Sizes past which input is refused at once."""

MAX_ELEMENTS = 5_000_000
MAX_CELLS = 100_000
MAX_TRIALS = 1_000_000_000
MAX_ELEMENT_ROWS = 50_000_000  # the elements of all cells together: the rows of elements.csv
MAX_EXPERIMENT_BYTES = 50_000_000
MAX_NESTING = 50  # matroids made of matroids
MAX_JOBS = 1024
MAX_KEYS = 10_000  # of one metric in one cell
MAX_RECORDED = 10_000_000  # elements in all the records of one trial
MAX_KEPT_BYTES = 20_000_000  # of the copies in a report; larger files are named by their hash
MAX_KEPT_FILES = 2000
