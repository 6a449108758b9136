"""Prints measurements as Markdown."""

import os
import platform
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from .measure import Cost


@dataclass(frozen=True)
class Row:
    name: str
    costs: dict[str, Cost]
    """By compiler. The first is compared with each of the others."""


def hardware() -> str:
    model = re.search(r"^model name\s*: (.*)$", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    cores = len(os.sched_getaffinity(0))
    gibibytes = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    processor = f"{model[1]} ({platform.machine()})" if model else platform.machine()
    return f"{processor}, {cores} cores, {gibibytes:.0f} GiB"


def print_heading(versions: list[str], runs: int) -> None:
    print(f"- Hardware: {hardware()}")
    print(f"- Tools: {', '.join(versions)}")
    print(f"- Interleaved runs: {runs}, of which each figure is the best. A ratio below 1 favours oric.")


def print_table(titles: list[str], rows: list[list[str]]) -> None:
    """The first column is aligned left and the rest, which are numbers, right."""
    widths = [max(len(cell) for cell in column) for column in zip(titles, *rows)]
    rule = ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])]
    print()
    for name, *numbers in [titles, rule, *rows]:
        cells = [name.ljust(widths[0]), *(number.rjust(width) for number, width in zip(numbers, widths[1:]))]
        print(f"| {' | '.join(cells)} |")


def print_quantity(title: str, rows: list[Row], read: Callable[[Cost], float], digits: int, with_means: bool) -> None:
    subject, *rivals = compilers = list(dict.fromkeys(compiler for row in rows for compiler in row.costs))
    ratios: dict[str, dict[str, float]] = {
        rival: {row.name: read(row.costs[subject]) / read(row.costs[rival]) for row in rows if rival in row.costs}
        for rival in rivals
    }
    table: list[list[str]] = []
    for row in rows:
        amounts = [f"{read(row.costs[name]):.{digits}f}" if name in row.costs else "" for name in compilers]
        row_ratios = [f"{ratios[rival][row.name]:.2f}" if rival in row.costs else "" for rival in rivals]
        table.append([row.name, *amounts, *row_ratios])
    if with_means:
        means = [f"**{geometric_mean(column.values()):.2f}**" for column in ratios.values()]
        table.append(["**geometric mean**", *[""] * len(compilers), *means])
    print_table([title, *compilers, *(f"{subject} / {rival}" for rival in rivals)], table)


def print_costs(rows: list[Row], with_means: bool) -> None:
    print_quantity("Time (s)", rows, lambda cost: cost.seconds, 3, with_means)
    print_quantity("Peak memory (MiB)", rows, lambda cost: cost.mebibytes, 1, with_means)
