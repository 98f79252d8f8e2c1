"""The corridor command. Its modules import the rest only when they run, so that --help answers at once."""

import atexit
import gc
import io
import os
import sys
from typing import Annotated

import typer

from corridor.cli import console, tools
from corridor.cli.demo import demo
from corridor.cli.evaluate import evaluate
from corridor.cli.importing import import_
from corridor.errors import CorridorError
from corridor.version import VERSION

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for command in (evaluate, import_, tools.compare, tools.nomograph, tools.calibrate, demo):
    app.command(command.__name__.rstrip("_"))(command)


def _version(asked: bool) -> None:
    if asked:
        print(f"corridor {VERSION}")
        raise typer.Exit


@app.callback()
def corridor(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Level of service for whole freeway networks, with the queues between junctions."""


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # A console's code page may lack letters of a name.
    if arguments is None:
        # Looking for garbage among the libraries' objects takes a fifth of a short run, at its start and its end.
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
    try:
        app(arguments, prog_name="corridor")
    except CorridorError as error:
        console.tell(f"error: {error}")
        sys.exit(2)
    except MemoryError:
        console.tell(
            "error: the input needs more memory than there is. Split it, or rate fewer periods with --between."
        )
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception as error:
        if os.environ.get("CORRIDOR_TRACEBACK"):
            raise
        console.tell(f"error: a fault in corridor ({error!r}). To report it, run again with CORRIDOR_TRACEBACK=1.")
        sys.exit(3)
