"""Turn what an engineer types, such as "2,5 bar" or "9550 RPM", into SI."""

import json
import math
import re
import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from loopsim.inputs import dimensions as dim
from loopsim.inputs import spellings
from loopsim.inputs.cache import fingerprint, remembered
from loopsim.inputs.dimensions import Dimension

_QUANTITY = re.compile(
    r"([-+]?(?:\d{1,3}(?: \d{3})+(?![\d/])[\d.,]*|\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?)\s*(.*)",
    re.DOTALL,
)
_THOUSANDS_OR_DECIMAL = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
# Names with small whole powers and no other arithmetic, so that no text can hang the parser.
_SAFE_UNIT = re.compile(rf"(?:1(?=\s*/))?(?:(?:{spellings.WORD}|\))(?:\^-?[1-9])?|[%*/( ])*+")
_LONGEST_UNIT = 40

_SIGNS = str.maketrans({"−": "-", "–": "-", "·": "*", "⋅": "*", "×": "*", "Ω": "ohm"})
_GAUGE = re.compile(r"(?i)(bar|psi|[km]?pa)\s*g|(.+?)[\s,]*\(?(?:(?<=\()g|изб|надл|ü)\.?\)?")
_POWER_OF_TEN = re.compile(r"\*?\s*(?:1e|10\^|10(?=-))([-+]?\d\d?)[\s*]+(.+)")


def plain(text: str) -> str:
    """Replace typographic signs, raised and wide digits, and odd spaces by those of a keyboard."""
    text = re.sub("(?<=10)(?=[⁻⁰¹²³⁴-⁹])", "^", text.replace("º", "°").replace("˚", "°"))
    return " ".join(unicodedata.normalize("NFKC", text).translate(_SIGNS).split())


def parse_number(text: str) -> float:
    """Read a number with a decimal point or comma. "1,000" could be either, and is refused."""
    text = plain(text)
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
    match = _QUANTITY.fullmatch(plain(text))
    if match is None:
        raise ValueError(f'This does not start with a number. Write it like "{dimension.example}".')
    return parse_number(match[1].replace(" ", "")), match[2]


def parse_quantity(text: str, dimension: Dimension) -> float:
    """Return the SI value of a number with its unit.

    >>> parse_quantity("2 barg", dim.PRESSURE), round(parse_quantity("50 Hz", dim.SPEED), 2)
    (301325.0, 314.16)
    """
    number, unit = split_quantity(text, dimension)
    size, zero = conversion(unit, dimension)
    return number * size + zero


def measures(unit: str, dimension: Dimension) -> bool:
    try:
        conversion(unit, dimension)
    except ValueError:
        return False
    return True


def viscosity_dimension(unit: str) -> Dimension:
    """Tell from its unit whether a viscosity is kinematic or dynamic."""
    for dimension in (dim.KINEMATIC_VISCOSITY, dim.DYNAMIC_VISCOSITY):
        if measures(unit, dimension):
            return dimension
    found = f'"{unit}" is not a unit of viscosity' if unit else "A viscosity needs its unit"
    raise ValueError(f'{found}. Write it like "10 cSt" or "8.5 mPa*s".')


@lru_cache(maxsize=1024)
def conversion(unit: str, dimension: Dimension) -> tuple[float, float]:
    """Return (size, zero) such that SI = value * size + zero."""
    unit = plain(unit)
    if unit == dimension.si or (dimension.si == "1" and unit in ("", "-")):
        return 1.0, 0.0
    remedy = f'Write it like "{dimension.example}".'
    if not unit:
        raise ValueError(f"{dimension.indefinite.capitalize()} needs its unit. {remedy}")
    if len(unit) > _LONGEST_UNIT:
        raise ValueError(f'The unit "{unit[:_LONGEST_UNIT]}..." is not known. {remedy}')
    if scaled := _POWER_OF_TEN.fullmatch(unit):
        size, zero = conversion(scaled[2], dimension)
        return size * 10.0 ** int(scaled[1]), zero
    if gauge := _GAUGE.fullmatch(unit):
        if dimension != dim.PRESSURE:
            raise ValueError(
                f'{dimension.indefinite.capitalize()} cannot be a gauge pressure "{unit}". {remedy}'
            )
        return conversion(gauge[1] or gauge[2], dimension)[0], dim.ATMOSPHERE
    key = f"{_recipe()} {dimension.name} {dimension.si} {unit}"
    answer = json.loads(remembered(key, lambda: json.dumps(_ask_pint(unit, dimension)).encode()))
    if isinstance(answer, str):
        raise ValueError(f"{answer} {remedy}")
    return answer[0], answer[1]


@cache
def _recipe() -> str:
    return fingerprint("pint", [Path(__file__), Path(spellings.__file__)])


def _ask_pint(unit: str, dimension: Dimension) -> tuple[float, float] | str:
    """Return the size and the zero of a unit, or what is wrong with it."""
    registry, fault = _registry(), f'The unit "{unit}" is not known.'
    for parsed in map(_parse_unit, spellings.readings(unit)):
        if parsed is None:
            continue
        try:
            zero, thousand = (registry.convert(x, parsed, dimension.si) for x in (0.0, 1000.0))
        except (TypeError, ArithmeticError):  # pint's DimensionalityError is a TypeError
            fault = f'"{unit}" is not a unit of {dimension.name}.'
            continue
        size = float(f"{(thousand - zero) / 1000:.15g}")
        if dimension == dim.SPEED and "radian" not in str(registry.get_root_units(parsed)[1]):
            size *= 2 * math.pi  # Hz and 1/min count revolutions
        if 0 < size < math.inf:
            return size, zero if dimension == dim.TEMPERATURE else 0.0
    return fault


def _parse_unit(text: str) -> Any:
    if not _SAFE_UNIT.fullmatch(text):
        return None
    try:
        return _registry().parse_units(f"1{text}" if text.startswith("/") else text)
    except Exception:  # pint's tokenizer and evaluator raise a dozen unrelated types
        return None


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
