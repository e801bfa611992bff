"""A centrifugal pump as it was tested: one rated point, or a curve."""

from functools import lru_cache
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from loopsim.components.pumps.characteristic import Characteristic
from loopsim.components.pumps.performance import Pumped
from loopsim.correlations import splines
from loopsim.correlations.maths import GRAVITY
from loopsim.correlations.splines import Array, Spline
from loopsim.fluids.liquid import Liquid
from loopsim.inputs import dimensions as dim
from loopsim.inputs.parameters import (
    AnyViscosity,
    Columns,
    Density,
    Flow,
    Parameters,
    PressureDifference,
    Quantity,
    Speed,
    TabulatedParameters,
    Viscosity,
)
from loopsim.inputs.problems import KeyedError
from loopsim.inputs.tables import Table

WATER_DENSITY, WATER_VISCOSITY = 998.21, 1.0016e-3
RATED_SHAPE = (
    "Only its best point is given, so its curves have a typical shape: at shut-off, 1.25 times "
    "the head and half the power. Give a curve if it works far from that point."
)
_COLUMNS = {
    "flow": dim.FLOW,
    "head": dim.HEAD,
    "pressure_rise": dim.PRESSURE_DIFFERENCE,
    "power": dim.POWER,
    "efficiency": dim.FRACTION,
    "torque": dim.TORQUE,
    "npsh_required": dim.HEAD,
}
_EXACT = 3e-4
# With more points than this, a curve is a record with scatter, and is smoothed.
_MOST_EXACT_POINTS = 20
_LEAST_RESISTANCE = 0.25
_DISAGREEMENT = 0.05

Head = Annotated[float, Quantity(dim.HEAD, above=0)]


class _Test(Parameters):
    speed: Speed
    density: Density = Field(WATER_DENSITY, description="Of the test liquid; water at 20 °C.")
    viscosity: AnyViscosity = Field(
        Viscosity(WATER_VISCOSITY, is_kinematic=False), description="Of the test liquid."
    )

    def test_liquid(self, candidate: Liquid | None) -> Pumped:
        return Pumped.known_by(self.density, self.viscosity.dynamic(self.density), candidate)


class MeasuredPoint(_Test):
    """One point, for the whole pump. Its power may be left out."""

    flow: Annotated[float, Quantity(dim.FLOW, least=0)]
    head: Head | None = None
    pressure_rise: PressureDifference | None = None
    efficiency: Annotated[float, Quantity(dim.FRACTION, above=0, most=1)] | None = None
    power: Annotated[float, Quantity(dim.POWER, above=0)] | None = Field(
        None, description="At the shaft."
    )

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        self.one_of("head", "pressure_rise")
        self.one_of("efficiency", "power", required=False)
        if self.power is not None and self.power < self._hydraulic_power:
            raise KeyedError(
                "power",
                f"The liquid gains {dim.POWER.show(self._hydraulic_power)}, so the efficiency "
                "would be above 1. Check the units of flow, head and power.",
            )
        return self

    @property
    def energy(self) -> float:
        return GRAVITY * self.head if self.head else (self.pressure_rise or 0.0) / self.density

    @property
    def shaft_power(self) -> float | None:
        return self._hydraulic_power / self.efficiency if self.efficiency else self.power

    @property
    def _hydraulic_power(self) -> float:
        return self.density * self.energy * self.flow


class Rated(MeasuredPoint):
    """The best-efficiency point, for the whole pump."""

    flow: Flow
    npsh_required: Head | None = None

    @model_validator(mode="after")
    def _has_its_power(self) -> Self:
        self.one_of("efficiency", "power")
        return self

    @property
    def best_flow(self) -> float:
        return self.flow

    @property
    def tested_flows(self) -> Array:
        return np.array([self.flow])

    def characteristic(self, stages: int, liquid: Liquid | None) -> Characteristic:
        power = self.shaft_power
        assert power is not None
        # H = 1.25 - 0.25 q² and P = 0.5 + 0.5 q put the best efficiency at q = 1.
        end = 5**0.5
        npsh = self.npsh_required
        return Characteristic(
            self.speed,
            self.flow,
            self.energy,
            power / self.speed / self.density,
            stages,
            self.test_liquid(liquid),
            head=Spline(0.0, end, (1.25, 0.0, -1.25)),
            power=Spline(0.0, end, (0.5, 0.5 * end)),
            # Level below the best point, and with the square of the flow above it.
            npsh_required=Spline(1.0, 3.0, (npsh, 4 * npsh, 4 * npsh)) if npsh else None,
            resistance=_LEAST_RESISTANCE,
            lowest_tested=0.0,
        )


class Curve(_Test, TabulatedParameters):
    """A test at one speed, for the whole pump. Its power is that at the shaft."""

    table: Annotated[Table, Columns(_COLUMNS)] = Field(
        description="Flow; head or pressure_rise; power, torque or efficiency; npsh_required."
    )

    @model_validator(mode="after")
    def _can_be_fitted(self) -> Self:
        _fit_curve(self.table, self.speed, self.density)
        return self

    @property
    def _fit(self) -> "_CurveFit":
        return _fit_curve(self.table, self.speed, self.density)

    @property
    def best_flow(self) -> float:
        return self._fit.best_flow

    @property
    def tested_flows(self) -> Array:
        return np.unique(self.table.pairs("flow", self.table.require("head", "pressure_rise"))[0])

    @property
    def remarks(self) -> list[str]:
        """What was done to the points, beyond joining them."""
        return self._fit.remarks

    @property
    def disagreement(self) -> str | None:
        return self._fit.disagreement

    def characteristic(self, stages: int, liquid: Liquid | None) -> Characteristic:
        fit, best = self._fit, self._fit.best_flow
        energy, power = float(fit.energy(best)), float(fit.power(best))
        shares = np.linspace(0, fit.energy.end / best, 20)
        curvature = -np.polyfit(shares, fit.energy(shares * best) / energy, 2)[0]
        return Characteristic(
            self.speed,
            best,
            energy,
            power / self.speed,
            stages,
            self.test_liquid(liquid),
            head=fit.energy.scaled(1 / best, 1 / energy),
            power=fit.power.scaled(1 / best, 1 / power),
            npsh_required=fit.npsh.scaled(1 / best, 1.0) if fit.npsh else None,
            resistance=max(float(curvature), _LEAST_RESISTANCE),
            lowest_tested=fit.lowest_flow / best,
        )


class _CurveFit:
    """Head in J/kg and power per unit of density, as splines from shut-off to the last flow."""

    def __init__(self, table: Table, speed: float, density: float) -> None:
        self.remarks: list[str] = []
        self.disagreement: str | None = None
        table.require("flow")
        if "head" in table and "pressure_rise" in table:
            raise ValueError("The table has both head and pressure_rise. Keep one of the two.")
        name = table.require("head", "pressure_rise")
        flows, heads = self._points(table, name)
        energies = heads * (GRAVITY if name == "head" else 1 / density)
        if energies[0] <= 0:
            raise ValueError(f"The {name} must be above zero at low flow. Check the first rows.")
        self.lowest_flow = float(flows[0])
        self.energy = self._join(name, flows, energies, flows[-1], level_at_zero=True)

        name = table.require("power", "torque", "efficiency")
        at, values = self._points(table, name, least=1 if name == "efficiency" else 2)
        if name == "efficiency":
            at, powers = self._power_from_efficiency(at, values)
        else:
            powers = values / density * (speed if name == "torque" else 1.0)
        if np.any(powers <= 0):
            raise ValueError(f"The {name} must be above zero in every row. Leave a gap as nan.")
        self.power = self._join(name, at, powers, flows[-1], level_at_zero=False)
        self.best_flow = self._find_best(flows[0], flows[-1])
        if name != "efficiency" and "efficiency" in table:
            self._compare(*table.pairs("flow", "efficiency"), name)

        self.npsh = None
        if "npsh_required" in table:
            at, values = self._points(table, "npsh_required")
            if np.any(values < 0):
                raise ValueError("The npsh_required cannot be negative. Check its rows.")
            self.npsh = self._through("npsh_required", at, values)

    def _points(self, table: Table, name: str, least: int = 2) -> tuple[Array, Array]:
        flows, values = table.pairs("flow", name)
        distinct, group = np.unique(flows, return_inverse=True)
        if len(distinct) < least or distinct[0] < 0:
            raise ValueError(
                f"The {name} needs {least} or more different flows, none of them negative. "
                "For a single point use `rated`."
            )
        means = np.bincount(group, values) / np.bincount(group)
        if not np.allclose(means[group], values):
            self.remarks.append(f"Its {name} is averaged where a flow is repeated.")
        return distinct, means

    def _power_from_efficiency(self, flows: Array, efficiencies: Array) -> tuple[Array, Array]:
        if efficiencies.max() > 1:
            raise ValueError(
                f"The efficiency reaches {efficiencies.max():g}, which is above 1. Give fractions, "
                'or head the column "efficiency [%]".'
            )
        telling = (flows > 0) & (efficiencies > 0) & (self.energy(flows) > 0)
        if not telling.any():
            raise ValueError("The efficiency must be above zero where there is flow. Add a row.")
        flows = flows[telling]
        powers = flows * self.energy(flows) / efficiencies[telling]
        if len(flows) > 1:
            return flows, powers
        self.remarks.append("Its power is known at one flow: half of it is assumed at shut-off.")
        return np.append(0.0, flows), np.append(powers / 2, powers)

    def _through(self, name: str, flows: Array, values: Array) -> Spline:
        size = max(float(np.abs(values).max()), 1e-12)
        if len(flows) <= _MOST_EXACT_POINTS:
            return splines.interpolate(flows, values, _EXACT * size)
        spline = splines.smooth(flows, values, _EXACT * size)
        scatter = float(np.sqrt(np.mean((spline(flows) - values) ** 2))) / size
        if scatter > 3 * _EXACT:
            self.remarks.append(f"Its {name} is smoothed; the points scatter by {scatter:.1%}.")
        return spline

    def _join(
        self, name: str, flows: Array, values: Array, end: float, level_at_zero: bool
    ) -> Spline:
        """Join the points, and carry the curve on to shut-off and to the head's last flow."""
        tested = self._through(name, flows, values)
        first = flows[0]
        if first == 0 and flows[-1] == end:
            return tested
        value, slope = float(tested(first)), float(tested.slope(first))
        if level_at_zero:
            shut_off = value - min(slope, 0.0) * first / 2
        else:
            shut_off = max(value - slope * first, 0.25 * value)
        if first > _EXACT * 100 * end:
            self.remarks.append(
                f"Its {name} starts at {dim.FLOW.show(first)}; shut-off is estimated."
            )
        grid = np.union1d(np.linspace(0, end, 81), flows[flows <= end][:_MOST_EXACT_POINTS])
        grid = grid[np.append(np.diff(grid) > 1e-4 * end, True)]
        grid[0] = 0.0
        # A parabola from shut-off that meets the first point with the curve's own slope.
        back = np.minimum(grid / first, 1.0) - 1 if first > 0 else 0 * grid
        bend = (shut_off - value + slope * first) * back**2
        return splines.interpolate(grid, tested(grid) + bend, _EXACT * np.abs(values).max())

    def _find_best(self, lowest: float, highest: float) -> float:
        flows = np.linspace(lowest, highest, 801)
        if np.any(self.power(flows) <= 0):
            raise ValueError(
                "The power would fall to zero within the curve. Give it at more flows."
            )
        efficiencies = flows * self.energy(flows) / self.power(flows)
        best = int(efficiencies.argmax())
        if efficiencies[best] > 1:
            raise ValueError(
                f"At {dim.FLOW.show(flows[best])} the efficiency would be "
                f"{efficiencies[best]:.3g}, which is above 1. Check the columns' units."
            )
        return float(flows[best])

    def _compare(self, flows: Array, stated: Array, name: str) -> None:
        found = flows * self.energy(flows) / self.power(flows)
        worst = int(np.abs(found - stated).argmax())
        if abs(found[worst] - stated[worst]) > _DISAGREEMENT * found.max():
            self.disagreement = (
                f"has a curve whose head and {name} give an efficiency of {found[worst]:.3g} at "
                f"{dim.FLOW.show(flows[worst])}, where it states {stated[worst]:.3g}. The {name} "
                "is used: check that it is the shaft's."
            )


_fit_curve = lru_cache(maxsize=64)(_CurveFit)
