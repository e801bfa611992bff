"""The one home of rounded corners and steps. Every width is explicit, and set by the caller."""

from loopsim.correlations.maths import Value, bounded, maximum, sqrt, where

# Share of a loop's nominal flow below which a loss turns linear, so that it has a slope at rest.
FLOW_WIDTH = 1e-4
# Share of a shaft's nominal speed over which dry friction changes its sign.
SPEED_WIDTH = 1e-3
# Opening below which a valve counts as shut.
OPENING_WIDTH = 1e-5
# The corners of the two-phase dome: that of the density in quality, those of the temperature in K.
QUALITY_WIDTH, SATURATION_WIDTH, SUPERHEAT_WIDTH = 0.01, 0.02, 0.5


def magnitude(x: Value, width: Value) -> Value:
    """|x|, rounded so that it is `width` at zero."""
    return sqrt(x * x + width * width)


def sign(x: Value, width: Value) -> Value:
    """The sign of x, passing through zero over about `width`."""
    return x / magnitude(x, width)


def signed_power(x: Value, exponent: Value, width: Value) -> Value:
    """x |x|^(exponent - 1), linear within `width` of zero."""
    return x * (x * x + width * width) ** ((exponent - 1) / 2)


def step(x: Value, start: Value, end: Value) -> Value:
    """Exactly 0 up to `start` and 1 from `end`, with no corner between.

    >>> [float(step(x, 0.0, 2.0)) for x in (-1.0, 1.0, 3.0)]
    [0.0, 0.5, 1.0]
    """
    z = bounded((x - start) / (end - start), 0.0, 1.0)
    return z * z * (3 - 2 * z)


def quotient(numerator: Value, denominator: Value, width: Value) -> Value:
    """numerator / denominator, falling to zero where the denominator is within `width` of it."""
    return numerator * denominator / (denominator * denominator + width * width)


def ramp(x: Value, width: Value) -> Value:
    """Exactly 0 up to -`width` and x from `width`, with a parabola between."""
    inside = bounded(x + width, 0.0, 2 * width)
    return inside * inside / (4 * width) + maximum(x - width, 0.0)


def onset(x: Value, width: Value) -> Value:
    """For x from zero up: exactly x from `width`, but leaving zero with no slope or bend."""
    z = x / width
    return where(x < width, x * z * z * (6 - 8 * z + 3 * z * z), x)
