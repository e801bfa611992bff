"""Flow back through an annular seal."""

import math

from loopsim.correlations.maths import Value, sqrt
from loopsim.correlations.references import Reference

REFERENCE = Reference(
    "Leakage through an annular seal, with laminar and turbulent friction added",
    "After J. F. Gülich, Centrifugal Pumps, 2nd ed., eqs. T3.7.6 to T3.7.8",
)
_ENTRY_AND_EXIT = 1.1
_TURBULENT_FRICTION = 0.035


def seal_leakage(
    energy: Value, diameter: Value, clearance: Value, length: Value, kinematic_viscosity: Value
) -> Value:
    """The flow under a head of `energy` J/kg: 2 g ΔH = c² (ζ + λ L / 2s), λ = 96 / Re + 0.035.

    >>> exact_laminar = math.pi * 0.02 * 1e-4**3 * 1.0 / (12 * 1e-3 * 0.003)
    >>> round(float(seal_leakage(1.0, 0.02, 1e-4, 0.003, 1e-3)) / exact_laminar, 4)
    1.0
    """
    quadratic = _ENTRY_AND_EXIT + _TURBULENT_FRICTION * length / (2 * clearance)
    linear = 24 * kinematic_viscosity * length / clearance**2
    velocity = 4 * energy / (linear + sqrt(linear**2 + 8 * quadratic * energy))
    return math.pi * diameter * clearance * velocity
