"""Turn what an engineer types, such as "2,5 bar" or "9550 RPM", into SI."""

import json
import math
import re
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from loopsim.inputs import dimensions as dim
from loopsim.inputs.cache import fingerprint, remembered
from loopsim.inputs.dimensions import Dimension

_QUANTITY = re.compile(r"([-+]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL)
_THOUSANDS_OR_DECIMAL = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
# Names with small whole powers and no other arithmetic, so that no text can hang the parser.
_WORD = r"[^\W\d_]+(?:_[^\W\d_]+)*+"
_SAFE_UNIT = re.compile(rf"(?:1(?=\s*/))?(?:(?:{_WORD}|\))(?:\^-?[1-9])?|[%*/( ])*+")
_LONGEST_UNIT = 40

_SIGNS = str.maketrans({"−": "-", "–": "-", "·": "*", "⋅": "*", "×": "*", "º": "°", "Ω": "ohm"})
_SUPERSCRIPTS = str.maketrans("⁻¹²³⁴", "-1234")
# Spellings that pint lacks or would take for something else ("Nm" is a yarn count there).
_SPELLINGS = {
    "rpm": "rpm",
    "rev": "revolution",
    "cst": "cSt",
    "cp": "cP",
    "gpm": "(gallon/minute)",
    "lpm": "(L/minute)",
    "kgk": "(kg*K)",
    "pas": "(Pa*s)",
    "mpas": "(mPa*s)",
    "ohm": "ohm",
    "degc": "degC",
    "degf": "degF",
    "bar": "bar",
    "bara": "bar",
    "psi": "psi",
    "psia": "psi",
}
_EXACT_SPELLINGS = {"Nm": "(N*m)", "mNm": "(mN*m)", "Ncm": "(N*cm)", "C": "degC", "F": "degF"}
_GAUGE = re.compile(r"(bar|psi|kPa|MPa)\s*(?:g|\(g\))", re.IGNORECASE)


def parse_number(text: str) -> float:
    """Read a number with a decimal point or comma. "1,000" could be either, and is refused."""
    text = text.translate(_SIGNS).strip()
    if _THOUSANDS_OR_DECIMAL.fullmatch(text):
        raise ValueError(
            f'"{text}" could be {text.replace(",", "")} or {text.replace(",", ".")}. '
            "Write the one you mean."
        )
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        raise ValueError(f'"{text}" is not a number. Write one like 1250.5.') from None
    if not math.isfinite(number):
        raise ValueError(f'"{text}" is not a finite number. Write one like 1250.5.')
    return number


def split_quantity(text: str, dimension: Dimension) -> tuple[float, str]:
    """Split "3 bar" into its number and its unit."""
    match = _QUANTITY.fullmatch(text.translate(_SIGNS).strip())
    if match is None:
        raise ValueError(f'This does not start with a number. Write it like "{dimension.example}".')
    return parse_number(match[1]), match[2]


def parse_quantity(text: str, dimension: Dimension) -> float:
    """Return the SI value of a number with its unit.

    >>> parse_quantity("2 barg", dim.PRESSURE), round(parse_quantity("50 Hz", dim.SPEED), 2)
    (301325.0, 314.16)
    """
    number, unit = split_quantity(text, dimension)
    size, zero = conversion(unit, dimension)
    return number * size + zero


def viscosity_dimension(unit: str) -> Dimension:
    """Tell from its unit whether a viscosity is kinematic or dynamic."""
    for dimension in (dim.KINEMATIC_VISCOSITY, dim.DYNAMIC_VISCOSITY):
        try:
            conversion(unit, dimension)
        except ValueError:
            continue
        return dimension
    found = f'"{unit}" is not a unit of viscosity' if unit else "A viscosity needs its unit"
    raise ValueError(f'{found}. Write it like "10 cSt" or "8.5 mPa*s".')


@lru_cache(maxsize=1024)
def conversion(unit: str, dimension: Dimension) -> tuple[float, float]:
    """Return (size, zero) such that SI = value * size + zero."""
    unit = " ".join(unit.translate(_SIGNS).split())
    if unit == dimension.si or (dimension.si == "1" and unit in ("", "-")):
        return 1.0, 0.0
    remedy = f'Write it like "{dimension.example}".'
    if not unit:
        raise ValueError(f"{dimension.indefinite.capitalize()} needs its unit. {remedy}")
    if gauge := _GAUGE.fullmatch(unit):
        if dimension != dim.PRESSURE:
            raise ValueError(
                f'{dimension.indefinite.capitalize()} cannot be a gauge pressure "{unit}". {remedy}'
            )
        return conversion(gauge[1], dimension)[0], dim.ATMOSPHERE
    key = f"{_recipe()} {dimension.name} {dimension.si} {unit}"
    answer = json.loads(remembered(key, lambda: json.dumps(_ask_pint(unit, dimension)).encode()))
    if isinstance(answer, str):
        raise ValueError(f"{answer} {remedy}")
    return answer[0], answer[1]


@cache
def _recipe() -> str:
    return fingerprint("pint", [Path(__file__)])


def _ask_pint(unit: str, dimension: Dimension) -> tuple[float, float] | str:
    """Return the size and the zero of a unit, or what is wrong with it."""
    parsed, registry = _parse_unit(unit), _registry()
    if parsed is None:
        return f'The unit "{unit}" is not known.'
    try:
        zero, thousand = (registry.convert(x, parsed, dimension.si) for x in (0.0, 1000.0))
    except (TypeError, ArithmeticError):  # pint's DimensionalityError is a TypeError
        return f'"{unit}" is not a unit of {dimension.name}.'
    size = float(f"{(thousand - zero) / 1000:.15g}")
    if dimension == dim.SPEED and "radian" not in str(registry.get_root_units(parsed)[1]):
        size *= 2 * math.pi  # Hz and 1/min count revolutions
    return size, zero if dimension == dim.TEMPERATURE else 0.0


def _parse_unit(unit: str) -> Any:
    text = unit.translate(_SUPERSCRIPTS).replace("**", "^").replace("℃", "°C")
    text = re.sub(r"\s*H[2₂]O", "*water*gravity", text)
    text = re.sub(r"(?:°|\bdeg )\s*([CFK])\b", r"deg\1", text).replace("degK", "K")
    text = re.sub(r"(?<=[^\W\d_])(-?\d)", r"^\1", text.replace("°", "deg"))
    text = re.sub(r"(?<=[^\W\d_])\.(?=[^\W\d_])", "*", text)
    if len(text) > _LONGEST_UNIT or not _SAFE_UNIT.fullmatch(text):
        return None
    text = re.sub(_WORD, lambda word: _respell(word[0]), text)
    try:
        return _registry().parse_units(f"1{text}" if text.startswith("/") else text)
    except Exception:  # pint's tokenizer and evaluator raise a dozen unrelated types
        return None


def _respell(word: str) -> str:
    return _EXACT_SPELLINGS.get(word) or _SPELLINGS.get(word.lower()) or word


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
