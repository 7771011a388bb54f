"""The methods for lists, and their limits. Free of numpy, for `--help`."""

# Each further list doubles the work.
MOST_LISTS = 12
# Up to here every candidate model is fitted. Past it they are searched.
MOST_LISTS_IN_FULL = 5
# The same with covariates, or with terms of three lists.
MOST_LISTS_IN_FULL_EXTENDED = 4
FEWEST_LISTS_FOR_TRIPLES = 4
# Different rows of covariates, times histories. A fit holds a few arrays of that size.
MOST_CELLS = 2**24
MOST_MODELS_SEARCHED = 2_000

# What each method is, in the order of the output.
METHODS = {
    "robust": "Chao's bound and all the candidate models together.",
    "best": "The candidate, of dependent lists and heterogeneity, with the lowest BIC.",
    "independence": "Independent lists, and units that are all alike.",
    "heterogeneity": "Independent lists, and units that differ in how easily they are listed.",
    "chao": "A lower bound, from the units on one list and on two.",
    "model": "The terms of --model, which is then the only method unless you name others.",
}
USUAL = tuple(each for each in METHODS if each != "model")
# Beyond a closed population and right matching.
ASSUMES = {
    "robust": "no dependence between the lists beyond pairs and heterogeneity (units that differ "
    "in how easily they are listed)",
    "best": "that the model with the lowest BIC is right: robust is safer",
    "independence": "independent lists that miss every unit alike: robust is safer",
    "heterogeneity": "lists that are independent but for the units' differences: robust is safer",
    "chao": "lists that are independent but for the units' differences. It is then a lower bound",
    "model": "that the model has every dependence between the lists: robust is safer",
}
