"""What a row of mixed cells needs to give a heat exchanger's true effectiveness."""

from loopsim.correlations.maths import Value, clip, exp, log, sqrt

_MOST_UNITS, _TERMS = 10.0, 26


def upstream_weight(capacity_rate: Value, conductance: Value) -> Value:
    """The weight of a cell's inflow in its mean temperature: a half in fast flow, none at rest.

    It stays below C / G, so that no cell overshoots what it exchanges heat with.
    """
    return capacity_rate / sqrt(sqrt((2 * capacity_rate) ** 4 + conductance**4))


def crossflow_factor(first_units: Value, second_units: Value) -> Value:
    """The share of its conductance with which counterflow matches unmixed crossflow.

    From Mason's exact series, at each stream's G / C. Past 10 units it is held.
    """
    units = [clip(each, 1e-3, _MOST_UNITS) for each in (first_units, second_units)]
    terms = [exp(-each) for each in units]
    tails, total = [1 - term for term in terms], 0.0
    for order in range(1, _TERMS):
        total += tails[0] * tails[1]
        terms = [term * each / order for term, each in zip(terms, units, strict=True)]
        tails = [tail - term for tail, term in zip(tails, terms, strict=True)]
    mean_difference = total / (units[0] * units[1])
    ends = [1 - mean_difference * each for each in units]
    half = sqrt(log(ends[0] / ends[1]) ** 2 / 4 + 1e-10)
    return mean_difference / (sqrt(ends[0] * ends[1]) * (exp(half) - exp(-half)) / (2 * half))
