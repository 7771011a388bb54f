"""How large an input may be. Each limit is far above real use."""

LARGEST_COUNT = 10**12
# Whole numbers up to here are exact as floats.
LARGEST_FREQUENCY = 10**15
LONGEST_LINE = 2**24
MOST_COLUMNS = 500_000
MOST_COEFFICIENTS = 500
HIGHEST_DEGREE = 10
# Entries in the matrix of covariates: its distinct rows times its columns.
LARGEST_MATRIX = 10**8
# These hold after decompression. An event log is read in blocks, and meets neither.
LARGEST_HELD_FILE = 2**30
MOST_CELLS = 2 * 10**8
