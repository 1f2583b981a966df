"""Numbers, tables and paragraphs as text within 80 columns."""

from __future__ import annotations

import math
from collections.abc import Sequence

from waitline.core.errors import printable

WIDTH = 80


def number(value: float | None, digits: int = 6) -> str:
    """Write a measure with `digits` decimals, or in a way that keeps a small value's digits."""
    if value is None:
        return "-"
    size = abs(value)
    if not size:
        return "0"
    if size < 10.0 ** -(digits - 2) or size >= 10.0 ** (digits + 1) - 0.5:
        return f"{value:.{digits // 2}e}"
    if size < 1:
        return f"{value:.{digits + (size < 10.0 ** -(digits - 3))}f}"
    return f"{value:#.{digits + 1}g}".rstrip(".")


def difference(simulated: float | None, analytical: float | None) -> str:
    """Write simulated - analytical. A gap that is only a float's rounding is none."""
    if simulated is None or analytical is None:
        return "-"
    gap = simulated - analytical
    if abs(gap) <= 1e-9 * abs(analytical):
        return "0"
    if not 1e-4 <= abs(gap) < 999:
        return f"{gap:+.1e}"
    return f"{gap:+#.{3 if abs(gap) >= 1e-3 else 2}g}".rstrip(".")


def span(ends: tuple[float, float] | None) -> str:
    """Write a range, with digits enough to tell its ends apart."""
    if ends is None:
        return "-"
    low, high = ends
    if high - low <= 1e-9 * high:
        return f"{low:.6g}..{high:.6g}"
    decimals = 1 - math.floor(math.log10(high - low))
    if high < 1e-4 or high >= 1e7:
        digits = max(1, decimals + math.floor(math.log10(high)))
        return "..".join(f"{end:.{digits}e}" if end else "0" for end in ends)
    # The lower end may be far smaller than the width, and still keeps a digit.
    return "..".join(
        f"{end:.{max(0, decimals)}f}" if end >= 10.0**-decimals else f"{end:.1g}" for end in ends
    )


def table(
    head: Sequence[Sequence[str]], body: Sequence[Sequence[str]], keys: int = 1, left: int = 0
) -> list[str]:
    """Lay out rows under headings, the first `left` columns flush left.

    A table that is too wide even when squeezed goes on below, with its `keys` columns repeated.
    """
    widths = [max(map(_columns, column)) for column in zip(*head, *body)]
    gap = 2 if sum(widths) + 2 * (len(widths) - 1) <= WIDTH else 1
    blocks = [list(range(keys))]
    for column in range(keys, len(widths)):
        if (
            len(blocks[-1]) > keys
            and sum(widths[c] + gap for c in blocks[-1]) + widths[column] > WIDTH
        ):
            blocks.append(list(range(keys)))
        blocks[-1].append(column)
    lines = []
    for block in blocks:
        for row in (*head, ["-" * width for width in widths], *body):
            spaces = {c: " " * (widths[c] - _columns(row[c])) for c in block}
            cells = (row[c] + spaces[c] if c < left else spaces[c] + row[c] for c in block)
            lines.append((" " * gap).join(cells).rstrip())
        lines.append("")
    return lines[:-1]


def _columns(text: str) -> int:
    """Count the columns that a text fills: a Chinese character takes two, and an accent none."""
    if text.isascii():
        return len(text)
    from unicodedata import combining, east_asian_width

    return sum(0 if combining(x) else 2 if east_asian_width(x) in "WF" else 1 for x in text)


def paragraph(text: str, lead: str = "") -> list[str]:
    """Wrap text, hanging it from `lead`."""
    text = printable(text)
    if text and len(lead + text) <= WIDTH:
        return [(lead + text).rstrip()]
    import textwrap  # the four prompts seldom need it

    indent = " " * len(lead)
    return textwrap.wrap(
        text, WIDTH, initial_indent=lead, subsequent_indent=indent, break_on_hyphens=False
    )
