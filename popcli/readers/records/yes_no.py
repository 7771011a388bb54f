"""The ways in which a cell says yes or no."""

# Each word for yes, with its opposite.
PAIRS = {"yes": "no", "true": "false", "y": "n", "t": "f", "present": "absent"}
WORDS = dict.fromkeys([*PAIRS, "1"], 1.0) | dict.fromkeys([*PAIRS.values(), "0"], 0.0)
NOT_YES_NO = "is {cell}, not 0 or 1, yes or no, or true or false."
