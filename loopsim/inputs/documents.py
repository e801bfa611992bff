"""Read a TOML file, and check what every kind of them has in common."""

import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from loopsim.inputs.files import read_text
from loopsim.inputs.parameters import Origin
from loopsim.inputs.problems import InputError, Problem, suggest

FORMAT = 1


def read_document(path: Path) -> tuple[dict[str, Any], Origin]:
    try:
        document = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        hint = 'Text, and a number with its unit, need straight quotes: volume = "2 L".'
        message = f"This is not valid TOML: {error}. {hint}"
    except (ValueError, RecursionError) as error:
        message = str(error)
    else:
        return document, Origin(path.resolve().parent, needs_units=True, files=[path])
    raise InputError([Problem("", message)], str(path))


def outline_problems(document: Mapping[str, Any], sections: Sequence[str]) -> list[Problem]:
    """What is wrong with a document's format, its title and the names of its sections."""
    known = ("format", "title", *sections)
    problems = [
        Problem(key, f"There is no such section. {suggest(key, known)}")
        for key in document
        if key not in known
    ]
    if document.get("format", FORMAT) != FORMAT:
        message = f"This loopsim reads format {FORMAT}. Upgrade it, or write format = {FORMAT}."
        problems.append(Problem("format", message, document["format"]))
    if not isinstance(document.get("title", ""), str):
        problems.append(Problem("title", "Give text, in quotes.", document["title"]))
    return problems
