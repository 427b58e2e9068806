"""Timings as Markdown tables, and as a chart."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path

from benchmarks.measure import Row, Timing

OURS = "grbalgos"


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


def speed_up(row: Row) -> float | None:
    """The warm time of the best Python peer, over ours."""
    best = _best_peer(row).warm
    return best / row[OURS].warm if best < math.inf and row[OURS].answer is not None else None


def _best_peer(row: Row) -> Timing:
    peers = (timing for name, timing in row.items() if name not in (OURS, "GAP"))
    return min(peers, key=lambda timing: timing.warm, default=Timing(math.inf, math.inf))


def engines_of(rows: dict[str, Row]) -> list[str]:
    names = dict.fromkeys(name for row in rows.values() for name in row)
    return sorted(names, key=lambda name: name == "GAP")


def warm_table(title: str, rows: dict[str, Row]) -> None:
    engines = engines_of(rows)

    def ratios(row: Row) -> list[str]:
        gain, was_stopped = speed_up(row), _best_peer(row).answer is None
        if gain is None:
            cells = [""]
        else:
            cells = [
                f"> {number(gain)}x" if was_stopped else f"{number(gain)}x" + " (loss)" * (gain < 1)
            ]
        share = number(row[OURS].warm / row["GAP"].warm) if "GAP" in row else ""
        return cells + [share] * ("GAP" in engines)

    header = ["", *engines, "best peer ÷ ours", *["ours ÷ GAP"] * ("GAP" in engines)]
    cells = (
        [job, *(seconds(row.get(e)) for e in engines), *ratios(row)] for job, row in rows.items()
    )
    table(title, header, cells)


def first_table(title: str, rows: dict[str, Row]) -> None:
    engines = engines_of(rows)

    def cell(timing: Timing | None) -> str:
        peak = f" ({timing.peak_gb:.2f})" if timing and timing.peak_gb else ""
        return seconds(timing, first=True) + peak

    def set_up(row: Row) -> list[str]:
        call = row[OURS].set_up
        return [f"{number(call[1])} (call {call[0]})" if call else ""] * has_set_up

    has_set_up = any(row[OURS].set_up for row in rows.values())
    cells = ([job, *(cell(row.get(e)) for e in engines), *set_up(row)] for job, row in rows.items())
    table(title, ["", *engines, *["our call that sets up"] * has_set_up], cells)


def score_table(title: str, rows: dict[str, Row]) -> None:
    def cell(timing: Timing | None) -> str:
        return "" if timing is None or timing.answer is None else f"{timing.answer:.4f}"

    engines = engines_of(rows)
    cells = ([job, *(cell(row.get(e)) for e in engines)] for job, row in rows.items())
    table(title, ["", *engines], cells)


def chart(rows: dict[str, Row], path: Path) -> None:
    from matplotlib.figure import Figure

    gains = {job: gain for job, row in rows.items() if (gain := speed_up(row))}
    figure = Figure(figsize=(7.5, 1 + 0.22 * len(gains)), layout="constrained")
    axes = figure.subplots()
    colours = ["#0072B2" if gain >= 1 else "#D55E00" for gain in gains.values()]
    bars = axes.barh(list(gains), [gain - 1 for gain in gains.values()], left=1, color=colours)
    axes.bar_label(bars, [f"{number(gain)}x" for gain in gains.values()], padding=3, fontsize=9)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set(xscale="log", xlim=(min(1, *gains.values()) / 2, max(1, *gains.values()) * 2))
    axes.set(xlabel="best Python peer's time ÷ ours (left of 1 is a loss)", ylim=(len(gains), -1))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=110)
