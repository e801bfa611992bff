"""A liquid that is a little off its data: for tolerances, ageing and calibration."""

import math
from dataclasses import replace

from loopsim.fluids.liquid import Liquid
from loopsim.inputs.parameters import Factor, Parameters


class FluidFactors(Parameters):
    """Multiply the fluid's properties, at every temperature. The viscosity is the dynamic one."""

    viscosity: Factor = 1.0
    density: Factor = 1.0
    heat_capacity: Factor = 1.0
    conductivity: Factor = 1.0

    def applied_to(self, liquid: Liquid) -> Liquid:
        first, *rest = liquid.log_viscosity.base
        return replace(
            liquid,
            density=liquid.density.scaled(1.0, self.density),
            density_gain=liquid.density_gain.scaled(1.0, self.density),
            enthalpy=liquid.enthalpy.scaled(1.0, self.heat_capacity),
            enthalpy_gain=liquid.enthalpy_gain.scaled(1.0, 1 / self.density),
            log_viscosity=replace(
                liquid.log_viscosity, base=(first + math.log(self.viscosity), *rest)
            ),
            conductivity=liquid.conductivity.scaled(1.0, self.conductivity),
        )
