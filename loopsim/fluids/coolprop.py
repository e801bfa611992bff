"""CoolProp as a source of properties. It takes seconds to import, so only a cache miss does."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from loopsim.correlations.splines import Array, approximate
from loopsim.fluids.boiling import Vapour
from loopsim.fluids.fitting import FluidData, Points
from loopsim.fluids.liquid import Provenance, Span
from loopsim.inputs.problems import suggest

# Nearer to its critical point a liquid is too compressible to be linear in pressure.
NEAREST_TO_CRITICAL = 0.97
# Above every incompressible's vapour pressure. Their properties do not depend on it.
_HIGH_PRESSURE = 200e5
_INCOMPRESSIBLE = re.compile(r"INCOMP::(\w+)(?:\[([\d.]+)\]|-([\d.]+)%)?")
_KNOWN_FAULTS = {
    "INCOMP::HFE": "its conductivity is 14 times too high. Use coolprop:INCOMP::HFE2",
    "INCOMP::Air": "it is a gas. Choose a liquid",
    "INCOMP::Acetone": 'it has no conductivity. Use "acetone"',
    "Acetone": 'it has no viscosity or conductivity. Use "acetone"',
}


def _library() -> Any:
    from CoolProp import CoolProp

    return CoolProp


def _each(read: Callable[[float], float], temperatures: Array) -> Array:
    """Read point by point, with NaN for a failure: CoolProp's array calls hide theirs."""
    values = np.full(temperatures.shape, np.nan)
    for index, temperature in enumerate(temperatures):
        try:
            values[index] = read(float(temperature))
        except ValueError:
            continue
    return np.where(np.isfinite(values), values, np.nan)


def from_name(name: str) -> FluidData:
    """Return the liquid that CoolProp calls `name`."""
    if name in _KNOWN_FAULTS:
        raise ValueError(f"CoolProp's {name} cannot be used: {_KNOWN_FAULTS[name]}.")
    if name.startswith("INCOMP::"):
        return incompressible(name)
    return pure(name.removeprefix("HEOS::"))


def pure(name: str, transport: bool = True) -> FluidData:
    """Return a pure fluid's saturated liquid, from its triple point to near its critical one."""
    library = _library()
    try:
        if not re.fullmatch(r"[\w\-(),]+", name):
            raise ValueError
        state = library.AbstractState("HEOS", name)
    except ValueError:
        remedy = suggest(name, library.get_global_param_string("FluidsList").split(","))
        raise ValueError(f'CoolProp has no pure fluid "{name}". {remedy}') from None

    def saturated(read: Callable[[], float], quality: int = 0) -> Callable[[Array], Array]:
        def at(temperature: float) -> float:
            state.update(library.QT_INPUTS, quality, temperature)
            return read()

        return lambda temperatures: _each(at, temperatures)

    def log_viscosity_per_pascal() -> float:
        viscosity, pressure = state.viscosity(), state.p()
        state.specify_phase(library.iphase_liquid)
        try:
            state.update(library.DmassT_INPUTS, state.rhomass() * 1.0001, state.T())
            return float(np.log(state.viscosity() / viscosity) / (state.p() - pressure))
        finally:
            state.unspecify_phase()

    triple = max(state.Ttriple(), state.Tmin())
    density, heat_capacity = saturated(state.rhomass), saturated(state.cpmass)
    viscosity, conductivity = saturated(state.viscosity), saturated(state.conductivity)
    vapour_pressure = saturated(state.p)
    needed = [density, heat_capacity, vapour_pressure]
    needed += [viscosity, conductivity] if transport else []
    span = _usable_span(name, Span(triple, NEAREST_TO_CRITICAL * state.T_critical()), needed)

    def vapour() -> Vapour:
        grid = np.linspace(span.low, span.high, 400)
        readers = (state.hmass, state.rhomass, state.cpmass, state.viscosity, state.conductivity)
        columns = np.array([saturated(read, quality=1)(grid) for read in readers])
        columns[0] -= saturated(state.hmass)(grid)
        known = np.all(columns > 0, axis=0)
        if known.sum() < 0.9 * len(grid):
            raise ValueError(f"CoolProp lacks data on the vapour of {name}. Choose another fluid.")
        grid, (latent, density, capacity, viscosity, conductivity) = grid[known], columns[:, known]
        return Vapour(
            approximate(np.log(vapour_pressure(grid)), -1 / grid, 1e-5 / grid),
            approximate(grid, latent, 5e-4 * latent),
            approximate(grid, np.log(density), 1e-3),
            approximate(grid, capacity, 1e-2 * capacity),
            approximate(grid, np.log(viscosity), 1e-2),
            approximate(grid, conductivity, 2e-2 * conductivity),
            state.p_critical(),
            state.molar_mass(),
        )

    return FluidData(
        Provenance(name, "measured", f"CoolProp's {name}"),
        span,
        density,
        heat_capacity,
        viscosity,
        conductivity,
        bulk_modulus=saturated(lambda: 1 / state.isothermal_compressibility()),
        vapour_pressure=vapour_pressure,
        freezing_point=triple,
        saturated=True,
        log_viscosity_per_pascal=saturated(log_viscosity_per_pascal) if transport else None,
        vapour=vapour if transport else None,
    )


def incompressible(name: str) -> FluidData:
    """Return one of CoolProp's heat transfer liquids or solutions."""
    library = _library()
    _require_known(name)

    def liquid(output: str) -> Callable[[Array], Array]:
        return lambda temperatures: _each(
            lambda t: library.PropsSI(output, "T", t, "P", _HIGH_PRESSURE, name), temperatures
        )

    low, high = library.PropsSI("Tmin", name), library.PropsSI("Tmax", name)
    # Tmin is not the freezing point, which only solutions have.
    freezing = float(liquid("T_freeze")(np.array([high]))[0])
    has_freezing = low < freezing < high
    properties = [liquid(output) for output in "DCVL"]
    span = _usable_span(name, Span(freezing + 1e-6 if has_freezing else low, high), properties)
    grid = np.linspace(span.low, span.high, 60)
    boiling = _each(lambda t: library.PropsSI("P", "T", t, "Q", 0, name), grid)
    known = boiling > 0
    partial = ("Its vapour pressure is extended beyond the range that CoolProp gives.",)
    has_vapour = known.sum() >= 4
    caveats = partial if has_vapour and known.sum() < len(grid) - 1 else ()
    density, heat_capacity, viscosity, conductivity = properties
    return FluidData(
        Provenance(name, "measured", f"CoolProp's {name}", caveats),
        span,
        density,
        heat_capacity,
        viscosity,
        conductivity,
        vapour_pressure=Points(grid[known], boiling[known]) if has_vapour else None,
        freezing_point=freezing if has_freezing else None,
    )


def _require_known(name: str) -> None:
    library = _library()
    pures, solutions = (
        library.get_global_param_string(f"incompressible_list_{kind}").split(",")
        for kind in ("pure", "solution")
    )
    match = _INCOMPRESSIBLE.fullmatch(name)
    base = match[1] if match else name.removeprefix("INCOMP::")
    if match is None or base not in pures + solutions:
        raise ValueError(f'CoolProp has no liquid "{base}". {suggest(base, pures + solutions)}')
    if base in pures:
        if match[2] or match[3]:
            raise ValueError(f"{base} is not a solution. Write coolprop:INCOMP::{base}.")
        return
    # Without a fraction CoolProp would silently give plain water.
    low, high = (library.PropsSI(f"fraction_{end}", f"INCOMP::{base}") for end in ("min", "max"))
    fraction = float(match[2]) if match[2] else float(match[3] or "nan") / 100
    if not low <= fraction <= high:
        raise ValueError(
            f"{base} needs a fraction from {low:g} to {high:g}, as in INCOMP::{base}[{high:g}]."
        )


def _usable_span(name: str, span: Span, properties: list[Callable[[Array], Array]]) -> Span:
    """Return the longest stretch of `span` in which CoolProp gives every property."""
    grid = np.linspace(span.low, span.high, 200)
    usable = np.all([read(grid) > 0 for read in properties], axis=0)
    edges = np.flatnonzero(np.diff(np.concatenate([[0], usable, [0]]))).reshape(-1, 2)
    start, end = max(edges.tolist(), key=lambda edge: edge[1] - edge[0], default=(0, 0))
    if end - start < 10:
        raise ValueError(
            f"CoolProp lacks the viscosity or the conductivity of liquid {name}. "
            "Define the fluid by a table under [fluids]."
        )
    return Span(float(grid[start]), float(grid[end - 1]))
