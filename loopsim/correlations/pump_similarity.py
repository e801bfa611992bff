"""Similarity criteria of centrifugal pumps. `energy` is the head in J/kg, `speed` in rad/s."""

import math

from loopsim.correlations.maths import GRAVITY, Value, sqrt


def specific_speed(speed: Value, flow: Value, energy: Value) -> Value:
    """nq = n √Q / H^0.75, in rpm, m³/s and m. The Russian n_s is 3.65 times this.

    >>> round(float(specific_speed(308.92, 110 / 3600, 77 * GRAVITY)), 1)
    19.8
    """
    return speed * 30 / math.pi * sqrt(flow) / (energy / GRAVITY) ** 0.75


def head_coefficient(specific_speed: Value) -> Value:
    """A typical ψ = 2 g H / u² at the best point: 1.21 exp(-0.77 nq / 100), after Gülich."""
    return 1.21 * math.e ** (-0.77 * specific_speed / 100)


def eye_ratio(specific_speed: Value) -> Value:
    """A typical D₁ / D₂: loopsim's own line, 0.4 for narrow impellers and 0.75 at nq = 60."""
    return 0.95 - 0.62 * math.e ** (-specific_speed / 55)


def seal_clearance(diameter: Value) -> Value:
    """A typical radial clearance of an annular seal: 2s/d = 0.004 (0.1 m / d)^0.53 (Gülich)."""
    return 0.002 * diameter * (0.1 / diameter) ** 0.53
