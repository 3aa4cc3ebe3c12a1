"""Markdown tables, and the chart."""
import math
import statistics
from typing import Iterable, Mapping, Sequence

Cell = str | float | None

COLOURS = ("#1f6fb2", "#d9822b", "#2e9e6b", "#8a8f98", "#b58bc9")


def print_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    def show(cell: Cell) -> str:
        return f"{cell:.2f}" if isinstance(cell, float) else cell or ""

    lines = [list(headings), *([show(cell) for cell in row] for row in rows)]
    widths = [max(4, *map(len, column)) for column in zip(*lines)]
    lines.insert(1, ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])])
    print(f"### {title}\n")
    for first, *others in lines:
        cells = [first.ljust(widths[0]), *(cell.rjust(width) for cell, width in zip(others, widths[1:]))]
        print(f"| {' | '.join(cells)} |")
    print(flush=True)


def mean(ratios: Iterable[float | None]) -> float | None:
    known = [ratio for ratio in ratios if ratio is not None]
    return statistics.geometric_mean(known) if known else None


def chart(title: str, groups: Mapping[str, Mapping[str, float]]) -> str:
    """An SVG of horizontal bars: for each group, one bar for each series. A bar past the axis is cut, and says so."""
    series = list(dict.fromkeys(name for bars in groups.values() for name in bars))
    left, top, span, bar, gap = 130, 70, 560, 11, 10
    limit = min(2.0, max(1.0, math.ceil(2 * max(max(bars.values()) for bars in groups.values())) / 2))
    bottom = top + sum(len(bars) * bar + gap for bars in groups.values())
    shapes = []

    def text(x: float, y: float, content: str, style: str = "") -> None:
        shapes.append(f'<text x="{x:.0f}" y="{y:.0f}" {style}>{content}</text>')

    def box(x: float, y: float, width: float, name: str) -> None:
        colour = COLOURS[series.index(name) % len(COLOURS)]
        shapes.append(f'<rect x="{x:.0f}" y="{y:.0f}" width="{width:.1f}" height="{bar - 1}" fill="{colour}"/>')

    text(left, 24, title, 'font-size="15" font-weight="bold"')
    for index, name in enumerate(series):
        box(left + 140 * index, 39, bar, name)
        text(left + 140 * index + 16, 48, name)
    for quarter in range(int(limit * 4) + 1):
        x = left + span * quarter / 4 / limit
        shapes.append(f'<path d="M{x:.0f} {top - 6}V{bottom}" stroke="{"#333" if quarter == 4 else "#e3e3e3"}"/>')
        text(x, bottom + 16, "1 = LuaJIT" if quarter == 4 else f"{quarter / 4:g}", 'text-anchor="middle"')
    y = top
    for group, bars in groups.items():
        text(left - 8, y + len(bars) * bar / 2 + 4, group, 'text-anchor="end"')
        for name, ratio in bars.items():
            width = span * min(ratio, limit) / limit
            box(left, y, width, name)
            text(left + width + 4, y + 9, f"{'→ ' if ratio > limit else ''}{ratio:.2f}", 'font-size="10"')
            y += bar
        y += gap

    size = f'width="{left + span + 60}" height="{bottom + 28}"'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12" fill="#222">'
    return "\n".join([opening, f'<rect {size} fill="#fff"/>', *shapes, "</svg>", ""])
