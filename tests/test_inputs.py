import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from loopsim.inputs import dimensions as dim
from loopsim.inputs.parameters import Origin, Scheduled
from loopsim.inputs.schedules import Schedule
from loopsim.inputs.tables import read_table
from loopsim.inputs.units import parse_quantity


@pytest.mark.parametrize(
    ("text", "dimension", "value"),
    [
        ("2 °C", dim.TEMPERATURE, 275.15),
        ("−40 degF", dim.TEMPERATURE, 233.15),
        ("20C", dim.TEMPERATURE, 293.15),
        ("5 degC", dim.TEMPERATURE_DIFFERENCE, 5),
        ("2,5 bar", dim.PRESSURE, 2.5e5),
        ("0 psig", dim.PRESSURE, 101325),
        ("9550 RPM", dim.SPEED, 9550 * math.pi / 30),
        ("60 1/min", dim.SPEED, 2 * math.pi),
        ("60 min^-1", dim.SPEED, 2 * math.pi),
        ("1 rev/s", dim.SPEED, 2 * math.pi),
        ("1 Hz", dim.SPEED, 2 * math.pi),
        ("3.6 m3/h", dim.FLOW, 1e-3),
        ("3.6 m³/h", dim.FLOW, 1e-3),
        ("60 gpm", dim.FLOW, 3.785411784e-3),
        ("2 Nm", dim.TORQUE, 2),
        ("25 mNm/A", dim.TORQUE_CONSTANT, 0.025),
        ("1 V/krpm", dim.TORQUE_CONSTANT, 0.03 / math.pi),
        ("2 kJ/(kg °C)", dim.SPECIFIC_HEAT, 2000),
        ("4 W/°C", dim.CONDUCTANCE, 4),
        ("250 g·cm²", dim.INERTIA, 2.5e-5),
        ("45 %", dim.FRACTION, 0.45),
        ("10 µm", dim.LENGTH, 1e-5),
        ("400 mΩ", dim.RESISTANCE, 0.4),
    ],
)
def test_quantities_as_engineers_type_them(text, dimension, value):
    assert parse_quantity(text, dimension) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("3", "needs its unit"),
        ("3 m", "not a unit of pressure"),
        ("1,000 Pa", "1000 or 1.000"),
        ("1 barg", "gauge"),
        ("1 Pa**9**9**9", "not known"),
        ("1 2 Pa", "not known"),
        ("high", "number"),
    ],
)
def test_bad_quantities_say_why(text, words):
    with pytest.raises(ValueError, match=words):
        parse_quantity(text, dim.PRESSURE_DIFFERENCE)


@settings(derandomize=True, deadline=None, database=None)
@given(st.text("mskgPa°C^*/()-12 .%_", max_size=12))
def test_any_unit_gives_a_number_or_a_remedy(unit):
    try:
        assert math.isfinite(parse_quantity(f"1 {unit}", dim.PRESSURE))
    except ValueError as error:
        assert "Write" in str(error)


COLUMNS = {"flow": dim.FLOW, "head": dim.HEAD}


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("flow [L/s],head [m]\n0.5,20\n1.25,10\n", "utf-8"),
        ("Flow (L/s);Head (m)\r\n0,5;20\r\n1,250;10\r\n", "utf-8-sig"),
        ("Pump A\n\nflow [L/s]\thead [m]\t\n1.25\t10\t\n\t\t\n0.5\t20\t\n", "utf-16"),
        ('"flow [L/s]", "head [m]"\n"0,5", 20\n"1,25", 10', "utf-8"),
    ],
)
def test_csv_files_as_programs_save_them(tmp_path, text, encoding):
    (tmp_path / "curve.csv").write_bytes(text.encode(encoding))
    flows, heads = read_table({"file": "curve.csv"}, COLUMNS, tmp_path).pairs("flow", "head")
    np.testing.assert_allclose([flows, heads], [[5e-4, 1.25e-3], [20, 10]])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"flow,head [m]\n1,2", r'"flow \[L/s\]"'),
        (b"flow [L/s],haed [m]\n1,2", 'Did you mean "head"'),
        (b"flow [L/s],head [m]\n1,2\n1,5,2", "Line 3 has 3 values for 2"),
        (b"flow [L/s],head [m]\n1,two", 'Line 2, column "head"'),
        (b"flow [L/s];head [m]\n1,250;2", "could be 1250"),
        (b"flow [m\xb3/h],head [m]\n1,2", "UTF-8"),
        (b"flow [L/s],head [m]\n#REF!,2", "not a number"),
        (b"flow [L/s],head [m]\n,2", "no flow"),
        (b"", "empty"),
    ],
)
def test_bad_csv_files_name_the_place(tmp_path, content, words):
    (tmp_path / "curve.csv").write_bytes(content)
    with pytest.raises(ValueError, match=words):
        read_table({"file": "curve.csv"}, COLUMNS, tmp_path).pairs("flow", "head")


def test_a_schedule_holds_its_ends_and_repeats():
    ramp = Schedule((1.0, 3.0), (10.0, 20.0), period=5.0)
    assert [ramp.piece(t) for t in (0, 2, 4, 7)] == [(10, 0, 1), (15, 5, 3), (20, 0, 5), (15, 5, 8)]


def test_a_schedule_may_be_a_table():
    entry = {"columns": ["time [min]", "sink [degC]"], "rows": [[0, 0], [1, 10]], "shape": "step"}
    schedule = Scheduled(dim.TEMPERATURE).read(entry, Origin(needs_units=True))
    assert schedule == Schedule((0.0, 60.0), (273.15, 283.15), "step")
