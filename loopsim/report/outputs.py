"""Write a result's files into a folder."""

import csv
import io
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from loopsim.correlations.splines import Array
from loopsim.inputs.files import write_atomically
from loopsim.inputs.problems import InputError, Problem
from loopsim.solver.result import Result

RESULT_FILES = ("series.csv", "summary.json", "overview.png", "report.html")


def prepare_folder(folder: Path, names: Iterable[str], inputs: Sequence[Path]) -> None:
    """Make the folder. Refuse it if it cannot take these files, or they would replace an input."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        reason = None if os.access(folder, os.W_OK) else "It is read-only"
    except OSError as error:
        reason = f"It cannot be made: {error.strerror}"
    for path in (folder / name for name in names):
        if path.is_dir():
            reason = f"Its {path.name} is a folder"
        elif path.exists() and any(each.exists() and path.samefile(each) for each in inputs):
            reason = f"Its {path.name} is an input, and would be overwritten"
    if reason:
        raise InputError(
            [Problem("--out", f"{reason}. Choose another folder.", str(folder))], "The command"
        )


def as_csv(columns: Mapping[str, Array]) -> str:
    text = io.StringIO()
    # A spreadsheet would run a header that starts like a formula.
    headers = (f"'{name}" if name.startswith(("=", "+", "-", "@")) else name for name in columns)
    csv.writer(text, lineterminator="\n").writerow(headers)
    np.savetxt(text, np.column_stack(list(columns.values())), fmt="%.12g", delimiter=",")
    # The mark tells Excel that names in other scripts are UTF-8.
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()


def as_json(document: object) -> str:
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def save(result: Result, folder: str | os.PathLike[str]) -> None:
    """Write series.csv, summary.json, overview.png and report.html into a folder."""
    from loopsim.report import figures, html, style

    folder, description = Path(folder), result._description
    prepare_folder(folder, RESULT_FILES, description.input_files)
    columns = {
        f"{name} [{description.dimensions[name].si}]": result[name] for name in result.signals
    }
    series, summary, overview, report = (folder / name for name in RESULT_FILES)
    write_atomically(series, as_csv({"time [s]": result.time} | columns))
    write_atomically(summary, as_json(result.summary()))
    write_atomically(overview, style.render(figures.overview_figure(result), "png"))
    write_atomically(report, html.report_html(result))
