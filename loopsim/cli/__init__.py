"""The `loopsim` command. Each command imports what it needs when it runs, so that help is quick."""

import io
import sys
from pathlib import Path
from typing import Annotated

import typer

from loopsim.cli import common, curve, design, inspect, simulate, studies, toolchain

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
    *studies.COMMANDS,
    inspect.check,
    inspect.fluid,
    curve.curve,
    design.design,
    *toolchain.COMMANDS,
):
    app.command()(command)


@app.callback()
def _load_plugins(
    plugin: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE.py",
            envvar="LOOPSIM_PLUGINS",
            help="Run this Python file, or import this module, for its components and fluids.",
        ),
    ] = None,
) -> None:
    for name in map(str, plugin or ()):
        from loopsim.scenario.additions import load_plugin

        with common.refusing(as_json=False), common.blaming("--plugin", name):
            load_plugin(name)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy code page lacks "≤" and "²"
    app()
