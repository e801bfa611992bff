"""Columns whose names are not known. None is ignored that might be one which the table lacks."""

import difflib
import re
from collections.abc import Collection, Sequence

from loopsim.inputs import dimensions as dim
from loopsim.inputs import units
from loopsim.inputs.hints import UnclearError
from loopsim.inputs.tables import clock, vocabulary
from loopsim.inputs.tables.sheet import Column
from loopsim.inputs.tables.wanted import Wanted, fits, is_unit, may_hold_numbers, unit_for

_ALTERNATIVES = {"head", "pressure_rise"}
_OF_A_MOTOR = re.compile(r"(?i)mot|ele[ck]|input|[pnр]_?1|двиг|[эе]л")


def question(strangers: Sequence[Column], wanted: Wanted, present: set[str]) -> None:
    """Ask about columns that are spelt like, or have the unit of, one that is not `present`."""
    guesses = {}
    for column in strangers:
        if present & _ALTERNATIVES:
            present = present | _ALTERNATIVES
        absent = [name for name in (*wanted.known, *wanted.texts) if name not in present]
        if name := _resembled(column, absent, wanted):
            if name == "power" and _OF_A_MOTOR.search(column.header):
                name = "electrical_power" if "electrical_power" in wanted.known else ""
            guesses[column.header] = name and _with_factor(name, column.header)
            present = present | {name}
    if guesses:
        asked = (
            f'Did you mean "{name}" by "{header}"?' for header, name in guesses.items() if name
        )
        cause = " ".join(["Some headers are not known.", *asked, 'To leave one out, name it "".'])
        raise UnclearError(cause, columns=guesses)


def _resembled(column: Column, absent: list[str], wanted: Wanted) -> str | None:
    if column.reads_as is None and (meant := _known_meanings(column.header)):
        # A quantity that is not wanted here. But a plain "pressure" may be a pump's rise.
        is_plain = len(vocabulary.name_and_unit(column.header)[0].split()) == 1
        is_rise = is_plain and "pressure" in meant and "pressure_rise" in absent
        return "pressure_rise" if is_rise else None
    if spelt := _spelt_like(column.header, absent):
        return spelt
    if not may_hold_numbers(column):
        return None
    # A signal of a log has a dot in its name. Its unit alone says too little about it.
    plain = [name for name in absent if name in wanted.known and "." not in name]
    suited = [name for name in plain if _suits(column, name, wanted)]
    if column.reads_as is not None:
        suited = suited or plain  # a digitised curve is there to be used
    # "System head" is some head, whatever else has that unit.
    words = vocabulary.key_of(vocabulary.name_and_unit(column.header)[0]).split()
    named = [name for word in words for name in wanted.named(word)]
    return next((name for name in suited if name in named or not named), None)


def _known_meanings(header: str) -> list[str]:
    return [
        quantity
        for name, unit, _ in vocabulary.splits(header)
        for quantity in vocabulary.meanings(name)
        if not unit or is_unit(unit)
    ]


def _spelt_like(header: str, names: Collection[str]) -> str | None:
    spellings = {key: name for name in names for key in vocabulary.names_of(name) if len(key) > 3}
    for written in (vocabulary.name_and_unit(header)[0], header.partition("_")[0]):
        likeness = 0.75 if len(written) < 6 else 0.85
        for key in difflib.get_close_matches(vocabulary.key_of(written), spellings, 1, likeness):
            return spellings[key]
    return None


def _suits(column: Column, name: str, wanted: Wanted) -> bool:
    dimension = wanted.known[name]
    if dimension == dim.TIME and clock.holds_clock_times(column):
        return True
    unit = unit_for(column, dimension)
    return unit not in ("", "-", "1") and fits(unit, dimension)


def _with_factor(name: str, header: str) -> str:
    """Handbooks head a column "ν·10⁶, m²/s" when its numbers are in 1e-6 m²/s."""
    written, unit = vocabulary.name_and_unit(units.plain(header))
    factor = re.search(r"[*x] ?10\^?-?([1-9])$", written)
    return f"{name} [1e-{factor[1]} {unit}]" if factor and unit else name
