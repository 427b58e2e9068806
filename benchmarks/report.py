"""Timings as Markdown tables, and as a chart."""

import math
from collections.abc import Iterable, Sequence
from itertools import starmap
from pathlib import Path

from benchmarks.measure import Row, Timing

OURS = "grbalgos"
TIE = 1.1  # a ratio within a tenth of 1 is neither a win nor a loss
COLOURS = {"win": "#0072B2", "tie": "#999999", "loss": "#D55E00"}


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n")
    print(f"| {' | '.join(header)} |\n|---|{'--:|' * (len(header) - 1)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def number(value: float) -> str:
    """Two figures, or three from 10 up: more would be noise."""
    return (
        f"{value:,.0f}"
        if value >= 10
        else f"{value:#.2g}".rstrip(".")
        if value >= 1e-4
        else f"{value:.6f}"
    )


def seconds(timing: Timing | None, first: bool = False) -> str:
    if timing is None:
        return ""
    if math.isinf(timing.first):
        return "failed"
    return ("> " if timing.answer is None else "") + number(timing.first if first else timing.warm)


def speed_up(row: Row, first: bool = False) -> float | None:
    """The time of the best Python peer, over ours: warm, or on the `first` call."""
    best, ours = (t.first if first else t.warm for t in (_best_peer(row, first), row[OURS]))
    return best / ours if best < math.inf and row[OURS].answer is not None else None


def _best_peer(row: Row, first: bool) -> Timing:
    peers = (timing for name, timing in row.items() if name not in (OURS, "GAP"))
    return min(peers, key=lambda t: t.first if first else t.warm, default=Timing(*[math.inf] * 2))


def outcome(gain: float) -> str:
    return "win" if gain > TIE else "tie" if gain >= 1 / TIE else "loss"


def verdict(gain: float) -> str:
    return f"{number(gain)}x" + ("" if outcome(gain) == "win" else f" ({outcome(gain)})")


def _ratio(row: Row, first: bool) -> str:
    if (gain := speed_up(row, first)) is None:
        return ""
    return f"> {number(gain)}x" if _best_peer(row, first).answer is None else verdict(gain)


def engines_of(rows: dict[str, Row]) -> list[str]:
    names = dict.fromkeys(name for row in rows.values() for name in row)
    return sorted(names, key=lambda name: name == "GAP")


def warm_table(title: str, rows: dict[str, Row]) -> None:
    engines = engines_of(rows)
    cells = (
        [job, *(seconds(row.get(e)) for e in engines), _ratio(row, first=False)]
        for job, row in rows.items()
    )
    table(title, ["", *engines, "best peer ÷ ours"], cells)


def first_table(
    title: str, rows: dict[str, Row], more: dict[str, dict[str, str]] | None = None
) -> None:
    """`more` has further columns, by their heading and then by the job."""
    engines, more = engines_of(rows), more or {}

    def cell(timing: Timing | None) -> str:
        peak = f" ({timing.peak_gb:.2f})" if timing and timing.peak_gb else ""
        return seconds(timing, first=True) + peak

    def cells(job: str, row: Row) -> list[str]:
        further = (column[job] for column in more.values())
        return [job, _ratio(row, first=True), *further, *(cell(row.get(e)) for e in engines)]

    table(title, ["", "best peer ÷ ours", *more, *engines], starmap(cells, rows.items()))


def warm_ratios(rows: dict[str, Row]) -> dict[str, dict[str, str]]:
    """A further column for `first_table`."""
    return {"the same, warm": {job: _ratio(row, first=False) for job, row in rows.items()}}


def score_table(title: str, rows: dict[str, Row]) -> None:
    def cell(timing: Timing | None) -> str:
        return "" if timing is None or timing.answer is None else f"{timing.answer:.4f}"

    engines = engines_of(rows)
    cells = ([job, *(cell(row.get(e)) for e in engines)] for job, row in rows.items())
    table(title, ["", *engines], cells)


def chart(rows: dict[str, Row], path: Path) -> None:
    from matplotlib.figure import Figure

    gains = {job: gain for job, row in rows.items() if (gain := speed_up(row, first=True))}
    figure = Figure(figsize=(7.5, 1 + 0.22 * len(gains)), layout="constrained")
    axes = figure.subplots()
    colours = [COLOURS[outcome(gain)] for gain in gains.values()]
    bars = axes.barh(list(gains), [gain - 1 for gain in gains.values()], left=1, color=colours)
    axes.bar_label(bars, [f"{number(gain)}x" for gain in gains.values()], padding=3, fontsize=9)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set(xscale="log", xlim=(min(1, *gains.values()) / 2, max(1, *gains.values()) * 2))
    axes.set(xlabel="best peer's first call ÷ ours (under 1 is a loss)", ylim=(len(gains), -1))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=110)
