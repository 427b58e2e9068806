"""The command's arguments. Each subcommand runs the function of its name in `commands`.

An option that is not given is absent from the parsed arguments, so the library's default holds.
"""

from argparse import SUPPRESS, ArgumentParser, ArgumentTypeError, BooleanOptionalAction
from dataclasses import fields
from pathlib import Path
from typing import NoReturn

from grbalgos import __version__
from grbalgos._limits import Limits

OUTPUT_SUFFIXES = (".csv", ".json", ".parquet")
READER_OPTIONS = ("directed", "format", "source", "target", "weight", "header", "duplicates")
_DUPLICATES = ("last", "sum", "min", "max")
_LIMIT_NAMES = [field.name for field in fields(Limits)]


class UsageError(Exception):
    """Arguments that cannot be understood."""


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}; see '{self.prog} --help'")


def build_parser() -> ArgumentParser:
    parser = _Parser(
        prog="grbalgos", description="Graph algorithms and RDF queries as GraphBLAS expressions."
    )
    parser.add_argument("--version", action="version", version=f"grbalgos {__version__}")
    subcommands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary, add_arguments in [
        ("triangles", "count triangles", _triangles),
        ("pagerank", "rank vertices by PageRank", _pagerank),
        ("bfs", "search breadth first", _bfs),
        ("program", "run an RDF matrix program and print its trace", _program),
    ]:
        command = subcommands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            argument_default=SUPPRESS,
            allow_abbrev=False,  # so that a new flag never breaks a script
        )
        add_arguments(command)
        _add_common(command)
    return parser


def _triangles(command: ArgumentParser) -> None:
    _add_graph(command)
    either = command.add_mutually_exclusive_group()
    either.add_argument(
        "--method", choices=("auto", "masked", "intersection"), help="how to count the total"
    )
    either.add_argument(
        "--per",
        choices=("vertex", "edge", "oriented-edge"),
        help="list the count of each, in place of the total",
    )


def _pagerank(command: ArgumentParser) -> None:
    _add_graph(command)
    add = command.add_argument
    add("--damping", type=float, metavar="D", help="chance of following an edge (default 0.85)")
    add("--tol", type=float, metavar="T", help="stop at this L1 change (default 1e-8)")
    add("--max-iter", type=_count, metavar="N", help="fail after N iterations (default 1000)")
    add("--weighted", action="store_true", help="follow edges in proportion to their weights")
    add("--method", choices=("auto", "power"), help="the solver")
    group = command.add_argument_group(
        "distributions",
        "Each takes VERTEX or VERTEX=WEIGHT and may be repeated, or takes a FILE.json that "
        "--output wrote or that maps vertices to weights.",
    )
    for flag, meaning in [
        ("--personalization", "where the walk teleports to"),
        ("--dangling", "where it goes from a vertex without out-edges"),
        ("--start", "the ranks to start from"),
    ]:
        group.add_argument(flag, action="append", metavar="WEIGHTS", help=meaning)


def _bfs(command: ArgumentParser) -> None:
    _add_graph(command)
    add = command.add_argument
    add("sources", nargs="+", metavar="SOURCE", help="a vertex to start from")
    add("--max-depth", type=_count, metavar="N", help="stop after level N")
    add("--direction", choices=("auto", "push", "pull"), help="how each level is found")
    either = command.add_mutually_exclusive_group().add_argument
    either("--parents", action="store_true", help="add each vertex's parent in the search tree")
    either("--path-to", metavar="VERTEX", help="list only a shortest path to VERTEX")
    either("--steps", action="store_true", help="list each step's direction and frontier size")


def _program(command: ArgumentParser) -> None:
    add = command.add_argument
    add("matrix", metavar="MATRIX", help="G, a Matrix Market file of predicate numbers")
    add("program", metavar="PROGRAM", help="a text file with one assignment a line")
    add("--result", metavar="FILE.mtx", help="write the last line's matrix")
    add(
        "--duplicates",
        choices=("error", "last", "min", "max"),
        default="error",
        help="which predicate stands where MATRIX repeats a pair (default: refuse the file)",
    )


def _add_graph(command: ArgumentParser) -> None:
    command.add_argument(
        "file", metavar="FILE", help="a table of edges, or a Matrix Market, METIS or .bel file"
    )
    add = command.add_argument_group("reading the graph").add_argument
    add("--directed", action=BooleanOptionalAction, help="default: as the file says, else directed")
    add("--undirected", dest="directed", action="store_false", help="the same as --no-directed")
    add("--format", help="edgelist, mtx, metis, bel, parquet or xlsx (default: detected)")
    for role in ("source", "target", "weight"):
        meaning = f"the column of each edge's {role}: a name, or a position from 0"
        add(f"--{role}", type=_column, metavar="COLUMN", help=meaning)
    add("--no-weight", dest="weight", action="store_false", help="read no column as weights")
    add("--header", action=BooleanOptionalAction, help="whether the first row names the columns")
    add("--duplicates", choices=_DUPLICATES, help="the weight of an edge that is repeated")


def _add_common(command: ArgumentParser) -> None:
    add = command.add_argument_group("output and limits").add_argument
    add("--top", type=_count, default=None, metavar="K", help="print the first K rows")
    add(
        "--output",
        "-o",
        type=_output,
        default=None,
        metavar="FILE",
        help=f"write every row, whatever --top says ({', '.join(OUTPUT_SUFFIXES)})",
    )
    add(
        "--exact",
        action="store_true",
        default=False,
        help="in CSV, put no ' before text that a spreadsheet would run as a formula",
    )
    add(
        "--limit",
        type=_limit,
        action="append",
        default=[],
        metavar="NAME=N",
        help=f"change a limit on input: {', '.join(_LIMIT_NAMES)}",
    )


def _count(text: str) -> int:
    if not text.replace("_", "").isdecimal():
        raise ArgumentTypeError(f"expected a whole number, 0 or more, not {text!r}")
    return int(text)


def _column(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def _output(text: str) -> Path:
    path = Path(text).expanduser()
    if path.suffix.lower() not in OUTPUT_SUFFIXES:
        raise ArgumentTypeError(f"{text!r} must end in one of {', '.join(OUTPUT_SUFFIXES)}")
    return path


def _limit(text: str) -> tuple[str, int]:
    name, _, value = text.partition("=")
    if name not in _LIMIT_NAMES:
        raise ArgumentTypeError(f"{name!r} is not one of {', '.join(_LIMIT_NAMES)}")
    return name, _count(value.replace(",", ""))
