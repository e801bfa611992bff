"""The `loopsim` command. Each command imports what it needs when it runs, so that help is quick."""

import io
import sys

import typer

from loopsim.cli import curve, design, inspect, simulate, toolchain

app = typer.Typer(
    help="Simulate a closed pumped loop from cold start to thermal steady state.",
    epilog="Exit status: 0 ran, 1 a limit was broken, 2 input refused, 3 stopped early.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    simulate.run,
    simulate.steady,
    inspect.check,
    inspect.fluid,
    curve.curve,
    design.design,
    *toolchain.COMMANDS,
):
    app.command()(command)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy code page lacks "≤" and "²"
    app()
