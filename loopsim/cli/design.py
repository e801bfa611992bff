"""The `design` command."""

from pathlib import Path
from typing import Annotated

import typer

from loopsim.cli import common
from loopsim.cli.common import AsJson, Out, Settings


def design(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="With [volute], [diffusion] or [jet].")
    ],
    out: Out = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Size a volute and impeller, an impeller's channels, or a jet pump."""
    from loopsim.report.terminal import print_notes, quantity_table, table
    from loopsim.studies.design import design as work_out

    with common.refusing(as_json):
        title, answers, inputs = work_out(file, common.changes_in(settings))
        folder = common.output_folder(file, out, as_json)
        if folder is not None:
            from loopsim.report.design_plots import design_figure
            from loopsim.report.outputs import write_files
            from loopsim.report.style import render

            plots = {
                f"{kind}.png": render(design_figure(title, kind, each), "png")
                for kind, each in answers.items()
            }
            with common.writing(folder):
                write_files(folder, plots, inputs)
    if as_json:
        common.print_json(
            {"title": title} | {kind: each.document() for kind, each in answers.items()}
        )
        return
    screen = common.console()
    screen.print(title, style="bold")
    for kind, answer in answers.items():
        figures = (
            [key.replace("_", " "), unit.show(value)]
            for key, (value, unit) in answer.figures.items()
        )
        screen.print()
        screen.print(table([kind, ""], figures, text_columns=2))
        for name, listing in answer.listings.items():
            screen.print(f"\n{name.replace('_', ' ').capitalize()}", style="bold")
            screen.print(quantity_table(listing.columns, listing.rows))
        print_notes(
            screen, [*(("Note", note) for note in answer.notes), ("Source", answer.source)], "bold"
        )
        print(f"\nPlot: {folder}/{kind}.png")
