"""The methods for lists, and their limits. Free of numpy, for `--help`."""

# Each further list doubles the work.
MOST_LISTS = 12
# Up to here every candidate model is fitted. Past it they are searched.
MOST_LISTS_IN_FULL = 5
MOST_MODELS_SEARCHED = 2_000

# What each method is, in the order of the output.
METHODS = {
    "robust": "Chao's bound and all the candidate models together",
    "best": "the candidate model with the lowest BIC",
    "independence": "independent lists, and units that are all alike",
    "heterogeneity": "independent lists, and units that differ in how easily they are listed",
    "chao": "a lower bound, from the units on one list and on two",
    "model": "the terms that you give",
}
