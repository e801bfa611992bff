"""Tell which of the wanted quantities each column holds, and in what unit."""

import difflib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from loopsim.inputs import dimensions as dim
from loopsim.inputs import units
from loopsim.inputs.dimensions import Dimension
from loopsim.inputs.hints import UnclearError, listed
from loopsim.inputs.problems import suggest
from loopsim.inputs.tables import cells, clock, vocabulary
from loopsim.inputs.tables.entry import Entry
from loopsim.inputs.tables.sheet import Column

_COMMON = (
    *(dim.FLOW, dim.HEAD, dim.POWER, dim.FRACTION, dim.TIME, dim.TEMPERATURE, dim.PRESSURE),
    *(dim.SPEED, dim.TORQUE, dim.DENSITY, dim.KINEMATIC_VISCOSITY, dim.SPECIFIC_HEAT),
    *(dim.CONDUCTIVITY, dim.VOLTAGE, dim.CURRENT, dim.MASS, dim.MASS_FLOW, dim.RESISTANCE),
)
# What a hint proposes, where that is not the unit of the dimension's example.
_CATALOGUE_UNITS = {dim.FLOW: "m3/h", dim.POWER: "kW"}


def _fits(unit: str, dimension: Dimension) -> bool:
    is_viscosity = dimension == dim.KINEMATIC_VISCOSITY
    return units.measures(unit, dimension) or (
        is_viscosity and units.measures(unit, dim.DYNAMIC_VISCOSITY)
    )


def is_unit(text: str) -> bool:
    return text not in vocabulary.SYMBOLS and any(_fits(text, each) for each in _COMMON)


def usual_unit(dimension: Dimension) -> str:
    return _CATALOGUE_UNITS.get(dimension) or dimension.example.partition(" ")[2] or "1"


@dataclass(frozen=True)
class Wanted:
    """The columns that a table may have: `known` numbers, `texts`, and any of an `other` kind."""

    known: Mapping[str, Dimension]
    other: Dimension | None = None
    texts: Sequence[str] = ()
    renamed: Iterable[str] = ()

    @property
    def across(self) -> str:
        """The quantity that curves are drawn over."""
        return next(iter(self.known), "")

    @cached_property
    def _by_key(self) -> dict[str, str]:
        return {vocabulary.key_of(name): name for name in (*self.known, *self.texts)}

    def named(self, name: str) -> list[str]:
        """Which of the wanted columns a name, without a unit, may stand for."""
        if name in self.known:
            own = [name]
        else:
            own = list(filter(None, [self._by_key.get(vocabulary.key_of(name))]))
        meant = [
            "power" if each == "shaft_power" and each not in self.known else each
            for each in vocabulary.meanings(name)
        ]
        wanted = [each for each in meant if each in self.known or each in self.texts]
        return list(dict.fromkeys(own + wanted))

    def is_across(self, header: str) -> bool:
        return any(
            self.across in self.named(name) and (not unit or _fits(unit, self.known[self.across]))
            for name, unit, _ in vocabulary.splits(header)
        )

    def count_in(self, headers: Sequence[str]) -> int:
        """How many of these headers start with a wanted name, or are named by the user."""
        return sum(
            is_renamed(header, self.renamed) is not None
            or any(self.named(name) for name, _, _ in vocabulary.splits(header))
            for header in headers[:100]
            if header
        )


def is_renamed(header: str, renamed: Iterable[str]) -> str | None:
    """Return the user's key for a header, which may leave out its unit."""
    for name in (header, vocabulary.name_and_unit(header)[0]) if renamed else ():
        for key in renamed:
            if units.plain(key).casefold() == units.plain(name).casefold():
                return key
    return None


@dataclass(frozen=True)
class Meaning:
    """A column as it is understood. One of text has no dimension."""

    column: Column
    name: str
    dimension: Dimension | None
    unit: str

    @property
    def is_clock(self) -> bool:
        return self.dimension == dim.TIME and clock.holds_clock_times(self.column)


def understand(columns: Sequence[Column], wanted: Wanted, entry: Entry) -> list[Meaning]:
    """Return the meaning of each column that is used. Refuse to ignore one that may matter."""
    keys = {column: is_renamed(column.header, entry.renamed) for column in columns}
    for lost in entry.renamed.keys() - set(keys.values()):
        raise ValueError(
            f'There is no column "{lost}". {suggest(lost, (c.header for c in columns))}'
        )
    found: list[Meaning] = []
    strangers: list[Column] = []
    for column, key in keys.items():
        given = column.header if entry.headers else None if key is None else entry.renamed[key]
        if given is None and not column.first:
            continue
        if given is None:
            meaning = _recognised(column, column.reads_as or column.header, wanted, entry)
            found += [meaning] if meaning else []
            strangers += [] if meaning else [column]
        elif given.strip():
            found.append(_as_given(column, given, wanted, entry))
    if wanted.other and all(meaning.name in wanted.known for meaning in found):
        found += _others(strangers, wanted.other)
    elif not wanted.other:
        _question(strangers, wanted, {meaning.name for meaning in found})
    return _with_units(found, entry)


def _recognised(column: Column, header: str, wanted: Wanted, entry: Entry) -> Meaning | None:
    """The likeliest reading is one whose unit fits. A symbol with another's unit is another's."""
    misfit = None
    for name, unit, is_marked in vocabulary.splits(header):
        candidates = wanted.named(name)
        if not unit and set(candidates) & set(wanted.texts):
            return Meaning(column, next(c for c in candidates if c in wanted.texts), None, "")
        shown = unit or cells.unit_in_cells(column)
        options = [
            Meaning(column, c, wanted.known[c], shown) for c in candidates if c in wanted.known
        ]
        fitting = [
            each
            for each in options
            if not shown or (each.is_clock and is_marked) or _fits(shown, wanted.known[each.name])
        ]
        if fitting:
            _refuse_uncertain_power(header, name, wanted)
            stated = [each for each in fitting if each.name in entry.units]
            return (stated or fitting)[0]
        if is_marked and not options and vocabulary.meanings(name):
            break
        is_symbol = len(vocabulary.key_of(name)) <= 2
        if options and (is_marked or not unit) and not (is_symbol and is_unit(shown)):
            misfit = misfit or options[0]
    return misfit


def _refuse_uncertain_power(header: str, name: str, wanted: Wanted) -> None:
    if {"shaft_power", "electrical_power"} <= set(vocabulary.meanings(name)):
        electrical = "electrical_power" if "electrical_power" in wanted.known else ""
        raise UnclearError(
            f'"{header}" could be the "shaft_power" or the electrical power.',
            columns={header: electrical},
        )


def _written_unit(column: Column) -> str:
    return vocabulary.name_and_unit(column.header)[1] or cells.unit_in_cells(column)


def _units_in(column: Column) -> Iterator[str]:
    """All that might be a column's unit, the likeliest first."""
    endings = [unit for _, unit, _ in vocabulary.splits(column.header)]
    return filter(None, [_written_unit(column), *reversed(endings), column.header])


def _as_given(column: Column, given: str, wanted: Wanted, entry: Entry) -> Meaning:
    """Understand a column by the user's name for it. Without a unit, the file's own holds."""
    meaning = _recognised(column, given, wanted, entry)
    if meaning is None:
        name, unit = vocabulary.name_and_unit(given)
        if wanted.other is None:
            remedy = suggest(name, [*wanted.known, *wanted.texts])
            raise ValueError(f'The column "{given}" is not known here. {remedy}')
        meaning = Meaning(column, _plain_name(given), wanted.other, unit)
    if meaning.unit or meaning.dimension is None or given == column.header:
        return meaning
    fitting = (unit for unit in _units_in(column) if _fits(unit, meaning.dimension))
    return replace(meaning, unit=_written_unit(column) or next(fitting, ""))


def _plain_name(header: str) -> str:
    return "_".join(vocabulary.name_and_unit(header)[0].lower().split())


def _others(columns: Sequence[Column], kind: Dimension) -> list[Meaning]:
    numeric = [
        column
        for column in columns
        if cells.is_value(column.first) and not clock.holds_clock_times(column)
    ]
    found = []
    for column in numeric:
        fitting = (unit for unit in _units_in(column) if _fits(unit, kind))
        unit = _written_unit(column) or next(fitting, "")
        found.append(Meaning(column, _plain_name(column.header), kind, unit))
    # One whose unit is missing may be the one that is meant.
    return [each for each in found if not each.unit or _fits(each.unit, kind)] or found[:1]


def _question(strangers: Sequence[Column], wanted: Wanted, present: set[str]) -> None:
    """Ask about columns that are spelt like, or have the unit of, one that the table lacks."""
    absent = [name for name in (*wanted.known, *wanted.texts) if name not in present]
    guesses = {}
    for column in strangers:
        if name := _resembled(column, absent, wanted):
            guesses[column.header] = name
            absent.remove(name)
    if guesses:
        meant = " ".join(
            f'Did you mean "{name}" by "{header}"?' for header, name in guesses.items()
        )
        raise UnclearError(
            f'Some headers are not known. {meant} To leave one out, name it "".', columns=guesses
        )


def _resembled(column: Column, absent: list[str], wanted: Wanted) -> str | None:
    readings = list(vocabulary.splits(column.header))
    if any(
        vocabulary.meanings(name) and (not unit or is_unit(unit)) and column.reads_as is None
        for name, unit, _ in readings
    ):
        return None  # a quantity that is known, and not wanted here
    spellings = {key: name for name in absent for key in vocabulary.names_of(name) if len(key) > 3}
    for name, _, is_marked in readings:
        if is_marked or name == readings[-1][0] or "_" in column.header:
            for key in difflib.get_close_matches(
                vocabulary.key_of(name), spellings, 1, 0.75 if len(name) < 6 else 0.85
            ):
                return spellings[key]
    # A signal of a log has a dot in its name. Its unit alone says too little about it.
    plain = [name for name in absent if name in wanted.known and "." not in name]
    if column.reads_as is not None:
        return next(iter(plain), None)
    if not cells.is_value(column.first):
        return None
    for name in plain:
        if wanted.known[name] == dim.TIME and clock.holds_clock_times(column):
            return name
        if any(u not in "-1" and _fits(u, wanted.known[name]) for u in _units_in(column)):
            return name
    return None


def _with_units(found: Sequence[Meaning], entry: Entry) -> list[Meaning]:
    names = [meaning.name for meaning in found]
    for name in entry.units.keys() - set(names):
        raise ValueError(f'There is no column "{name}" to give a unit. {suggest(name, names)}')
    settled, faults, proposed = [], {}, {}
    for meaning in found:
        meaning = replace(meaning, unit=entry.units.get(meaning.name, meaning.unit))
        name, unit, dimension = meaning.name, meaning.unit, meaning.dimension
        try:
            if dimension == dim.KINEMATIC_VISCOSITY:
                dimension = units.viscosity_dimension(unit)
            if dimension and not meaning.is_clock:
                units.conversion(unit, dimension)
        except ValueError as error:
            assert dimension is not None
            proposed[name] = usual_unit(dimension)
            if name in entry.units or entry.headers:
                example = f'It needs its unit, as in "{name} [{proposed[name]}]".'
                raise ValueError(
                    f'Column "{meaning.column.header}": {error if unit else example}'
                ) from None
            faults[name] = (
                f'"{unit}" in "{meaning.column.header}" is no unit of {dimension.name}.'
                * bool(unit)
            )
        settled.append(replace(meaning, dimension=dimension))
    if proposed:
        missing = [name for name, fault in faults.items() if not fault]
        causes = [f"It gives no unit for {listed(missing)}: those below are guesses."] * bool(
            missing
        )
        raise UnclearError(" ".join(filter(None, [*causes, *faults.values()])), units=proposed)
    return settled
