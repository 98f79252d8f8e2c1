"""The corridor command. Its modules import the rest only when they run, so that --help answers at once."""

import atexit
import gc
import io
import os
import sys
from typing import Annotated

import typer

from corridor.cli import console, options
from corridor.cli.calibrate import calibrate
from corridor.cli.closures import closures
from corridor.cli.compare import compare
from corridor.cli.demo import demo
from corridor.cli.evaluate import evaluate
from corridor.cli.fit import fit
from corridor.cli.help import GroupedCommand
from corridor.cli.importing import import_
from corridor.cli.nomograph import nomograph
from corridor.cli.qgis import qgis
from corridor.cli.reliability import reliability
from corridor.cli.simulate import simulate
from corridor.errors import CorridorError
from corridor.version import VERSION

BAD_INPUT = 2
FAULT_IN_CORRIDOR = 3
INTERRUPTED = 130

OBJECTS_BETWEEN_COLLECTIONS = 100_000

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
app.command("evaluate", cls=GroupedCommand)(evaluate)
app.command("import", cls=GroupedCommand)(import_)
app.command("fit", cls=GroupedCommand)(fit)
app.command("reliability", cls=GroupedCommand)(reliability)
app.command("compare", cls=GroupedCommand)(compare)
app.command("closures", cls=GroupedCommand)(closures)
app.command("nomograph", cls=GroupedCommand)(nomograph)
app.command("calibrate", cls=GroupedCommand)(calibrate)
app.command("simulate", cls=GroupedCommand)(simulate)
app.command("qgis", cls=GroupedCommand)(qgis)
app.command("demo", cls=GroupedCommand)(demo)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"corridor {VERSION}")
        raise typer.Exit


Version = Annotated[bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")]


@app.callback()
def corridor(version: Version = False) -> None:
    """Level of service for whole freeway networks, with the queues between junctions."""


def main(arguments: list[str] | None = None) -> None:
    _allow_any_letter()
    if arguments is None:
        _spare_the_garbage_collector()
        arguments = sys.argv[1:]

    try:
        app(options.with_an_option_for_each_file(arguments), prog_name="corridor")
    except CorridorError as error:
        console.tell(f"error: {error}")
        sys.exit(BAD_INPUT)
    except MemoryError:
        console.tell(
            "error: the input needs more memory than there is. Split it, or rate fewer periods with --between."
        )
        sys.exit(BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except Exception as error:
        if os.environ.get("CORRIDOR_TRACEBACK"):
            raise
        console.tell(f"error: a fault in corridor ({error!r}). To report it, run again with CORRIDOR_TRACEBACK=1.")
        sys.exit(FAULT_IN_CORRIDOR)


def _allow_any_letter() -> None:
    """A console's code page may lack some letters of a name."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def _spare_the_garbage_collector() -> None:
    """Looking for garbage among the libraries' objects takes a fifth of a short run, at its start and its end."""
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
