"""Units as they are written in English, German, Russian and Ukrainian, put in pint's words."""

import re
from collections.abc import Iterator

WORD = r"[^\W\d_]+(?:_[^\W\d_]+)*+"

_PHRASES = (
    (r"\*\*", "^"),
    (
        r"(?i)[\s.]*(H2O|of water|вод\.? ?ст\.?|в\. ?ст\.?|(?<=[m ])W[SC]\b)",
        "*(kg/L*standard_gravity)",
    ),
    (r"(?i)\s*рт\.? ?ст\.?", "Hg"),
    (r"(?i)\b(metric[ _]h(p|orsepower)|hp ?\(metric\)|[лк]\. ?с\b\.?)", "metric_horsepower"),
    (r"(?i)\b(imp\.?|uk|i) ?gpm\b", "(imperial_gallon/minute)"),
    (r"(?i)\bu\.?s\.? ?(?=g)", ""),
    (r"(?i)\bкуб\.? ?м\b|\bм\.? ?куб\b|\bcu\.? ?m\b", "m3"),
    (r"\bm3h\b", "m3/h"),
    (r"(?i)\s*\((a|abs|абс)\.?\)$|\s(abs|абс)\.?$", ""),
    (r"(?i)(?:°|\bdeg |\bград\.? ?)\s*[CС]\b", "degC"),
    (r"(?i)(?:°|\bdeg )\s*F\b", "degF"),
    (r"(?:°|\bdeg ?)\s*[KК]\b", "K"),
    (r"°", "deg"),
    (r"(?<=[*/])град\b", "K"),
    (r"\.(?=/|$)", ""),
    (r"(?<=[^\W\d_])(-?\d)", r"^\1"),
    (r"(?<=[^\W\d_])[.-](?=[^\W\d_])", "*"),
    (r"\b(mpa|MPA)(?=[* ][sS]\b)", "mPa"),
)


def _by_spelling(spellings: dict[str, str]) -> dict[str, str]:
    return {word: unit for unit, words in spellings.items() for word in words.split()}


# Spellings that pint lacks or would take for something else ("Nm" is a yarn count there).
_EXACT = _by_spelling(
    {
        "(N*m)": "Nm",
        "(mN*m)": "mNm мНм",
        "(N*cm)": "Ncm",
        "g*cm": "gcm",
        "kg*m": "kgm",
        "degC": "C С",
        "degF": "F",
        "metric_horsepower": "PS",
        "revolution": "U r",
        "hour": "u",
        "MPa": "МПа",
        "mPa": "мПа",
        "MW": "МВт",
        "mW": "мВт",
        "mohm": "мОм",
    }
)
_IN_ANY_CASE = _by_spelling(
    {
        "rpm": "rpm upm",
        "revolution": "rev об",
        "cSt": "cst сст",
        "cP": "cp сп спз",
        "(gallon/minute)": "gpm",
        "(megagallon/day)": "mgd",
        "(ft^3/s)": "cfs",
        "(L/minute)": "lpm",
        "(L/s)": "lps",
        "(L/hour)": "lph",
        "(m^3/hour)": "cmh",
        "(kg*K)": "kgk",
        "(Pa*s)": "pas",
        "(mPa*s)": "mpas",
        "(N*m)": "нм",
        "ohm": "ohm ом",
        "degC": "degc",
        "degF": "degf",
        "bar": "bar bara бар",
        "psi": "psi psia",
        "percent": "pct percent prozent",
        "hp": "hp bhp",
        "metric_horsepower": "cv лс",
        "m": "м mlc mfs",
        "ft": "feet",
        "mm": "мм",
        "cm": "см",
        "dm": "дм",
        "L": "л",
        "mL": "мл",
        "s": "с сек sek",
        "ms": "мс",
        "minute": "мин хв",
        "hour": "ч час год std",
        "day": "сут добу",
        "kg": "кг",
        "g": "г",
        "kgf": "кгс kp",
        "N": "н",
        "mN": "мн",
        "Pa": "па",
        "kPa": "кпа",
        "GPa": "гпа",
        "atm": "атм",
        "technical_atmosphere": "ат",
        "mmHg": "ммhg",
        "W": "вт",
        "kW": "квт kw",
        "J": "дж",
        "kJ": "кдж",
        "kilointernational_calorie": "ккал",
        "K": "к",
        "V": "в",
        "A": "а",
        "mA": "ма",
        "Hz": "гц",
        "rad": "рад",
    }
)
_USUAL = "m mm cm ft s min h hr L mL kg W Pa kPa MPa K J kJ V A N Hz"
_RECASED = {unit.lower(): unit for unit in _USUAL.split()} | {
    "c": "degC",
    "u": "hour",
    "мпа": "MPa",
}


def readings(unit: str) -> Iterator[str]:
    """Yield the unit as it stands, and then what else it may mean if that does not fit.

    >>> next(readings("м3/год")), list(readings("M3/H"))[1]
    ('m^3/hour', 'm^3/h')
    """
    for pattern, replacement in _PHRASES:
        unit = re.sub(pattern, replacement, unit)
    yield (written := re.sub(WORD, lambda word: _respell(word[0]), unit))
    yield re.sub(WORD, lambda word: _recase(word[0]), unit)
    yield written.replace("kg/cm^2", "kgf/cm^2")
    # "J/kg K" and "W/mK" leave out the brackets.
    yield re.sub(r"/(kg|m|lb)[* ]?(K|degC|degF)$", r"/(\1*\2)", written)


def _recase(word: str) -> str:
    return word if word == "mPa" else _RECASED.get(word.lower()) or _respell(word)


def _respell(word: str) -> str:
    return _EXACT.get(word) or _IN_ANY_CASE.get(word.lower()) or word
