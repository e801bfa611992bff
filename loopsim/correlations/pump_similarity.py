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


def similarity_criteria(
    flow: Value, energy: Value, speed: Value, diameter: Value, throat_area: Value
) -> dict[str, Value]:
    """Loganov and Yamashev's n_s, ϑ, λ, φ and Φ, in that order.

    ϑ = ω² F / H is their printed form. Their definition, φ/Φ, is an eighth of it.

    >>> criteria = similarity_criteria(1e-4, 100.0, 600.0, 0.045, 1.2e-5)
    >>> [float(f"{value:.5g}") for value in criteria.values()]
    [36.676, 0.0432, 14.23, 0.001829, 0.3387]
    """
    return {
        "specific_speed": 193.3 * speed * sqrt(flow) / energy**0.75,
        "throat_number": speed**2 * throat_area / energy,
        "diameter_number": diameter * energy**0.25 / sqrt(flow),
        "flow_number": flow / (diameter**3 * speed),
        "power_number": flow * energy / ((speed * diameter / 2) ** 3 * throat_area),
    }


def channel_area(
    diameter: Value, width: Value, angle: float, blades: int, thickness: Value
) -> Value:
    """b (πD - zτ) sin β, of all channels. Kraeva's diffusion W is the outlet's over the inlet's.

    The paper prints β₂ for both.
    """
    return width * (math.pi * diameter - blades * thickness) * math.sin(angle)


def advised_diffusion(kinematic_viscosity: Value, last_exponent: int) -> Value:
    """Kraeva's W = 1.17 + 0.29 ν - 1.78e-3 ν^e, for ν from 1 to 100 cSt.

    The exponent is printed as -2, and probably should be +2.

    >>> [round(advised_diffusion(100e-6, exponent), 1) for exponent in (-2, 2)]
    [30.2, 12.4]
    """
    centistokes = kinematic_viscosity * 1e6
    return 1.17 + 0.29 * centistokes - 1.78e-3 * centistokes**last_exponent
