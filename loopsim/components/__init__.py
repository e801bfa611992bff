"""One module for each kind of part: its parameters, ports and signals, and what it builds."""

from loopsim.components.dc_motor import DcMotor
from loopsim.components.flow_source import FlowSource
from loopsim.components.heat import Cooler, Heater
from loopsim.components.pipe import Pipe
from loopsim.components.pumps.centrifugal import CentrifugalPump
from loopsim.components.pumps.jet import JetPump
from loopsim.components.pumps.labyrinth_screw import LabyrinthScrewPump
from loopsim.components.resistance import Resistance
from loopsim.components.valve import Valve
from loopsim.components.vessels import Accumulator, Boundary, Tank

__all__ = [
    "Accumulator",
    "Boundary",
    "CentrifugalPump",
    "Cooler",
    "DcMotor",
    "FlowSource",
    "Heater",
    "JetPump",
    "LabyrinthScrewPump",
    "Pipe",
    "Resistance",
    "Tank",
    "Valve",
]
