"""The `grbalgos` command. GraphBLAS and Polars load only once the arguments are understood."""

import io
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence

from grbalgos._limits import limits
from grbalgos.cli.parser import UsageError, build_parser
from grbalgos.display import printable
from grbalgos.errors import GraphError

__all__ = ["main"]

# The last two are what a shell reports for SIGINT and SIGPIPE.
FAILED, MISUSED, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command with `argv`, by default the process's arguments; return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a label may be outside the terminal's encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = lambda message, *_, **__: _say("warning", message)
            _run(build_parser().parse_args(argv))
    except UsageError as error:
        _say("error", error)
        return MISUSED
    except BrokenPipeError:
        return PIPE_CLOSED
    except (GraphError, OSError) as error:
        _say("error", error)
        return FAILED
    except MemoryError:
        _say("error", "out of memory")
        return FAILED
    except KeyboardInterrupt:
        _say("error", "interrupted")
        return INTERRUPTED
    return 0


def _run(arguments: Namespace) -> None:
    from graphblas.exceptions import OutOfMemory

    from grbalgos.cli import commands, output

    for name, value in arguments.limit:
        setattr(limits, name, value)
    try:
        report = getattr(commands, arguments.command)(arguments)
        if arguments.output:
            output.save(report, arguments.output, exact=arguments.exact)
    except OutOfMemory:
        raise MemoryError from None
    try:
        print(output.as_text(report, arguments.top), flush=True)
    except OSError:
        # Drop what is buffered, or Python would try again at exit and print a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise


def _say(kind: str, message: object) -> None:
    print(f"grbalgos: {kind}: {printable(str(message))}", file=sys.stderr)
