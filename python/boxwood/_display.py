"""How a result shows in a notebook. The names in it are the user's, and stay text."""

from __future__ import annotations

import base64
from html import escape


class Picture:
    """A drawing of a result. A notebook shows it, and `svg` is its text."""

    def __init__(self, svg: str) -> None:
        self.svg = svg

    def _repr_svg_(self) -> str:
        return self.svg

    def __repr__(self) -> str:
        return "<boxwood.Picture>"


def page(findings: str, table: list[list[str]], advice: str, picture: Picture | None) -> str:
    """The `table` has its headings first. A row of one cell is a remark."""
    headings, *rows = table
    parts = [f"<pre>{escape(findings)}</pre>"]
    if rows:
        lines = ["".join(f"<th>{escape(heading)}</th>" for heading in headings)]
        lines += [_row(row, len(headings)) for row in rows]
        parts.append(f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>")
    if advice:
        parts.append(f"<p>{escape(advice)}</p>")
    if picture is not None:
        # Notebooks drop an `svg` element from a page that they do not trust, but not an image.
        data = base64.b64encode(picture.svg.encode()).decode()
        parts.append(f'<img src="data:image/svg+xml;base64,{data}" width="640" alt="The boxes of the result">')
    return f"<div>{''.join(parts)}</div>"


def _row(cells: list[str], width: int) -> str:
    label, *values = map(escape, cells)
    if not values:
        return f'<td colspan="{width}">{label}</td>'
    return f"<th>{label}</th>" + "".join(f'<td style="text-align: left"><code>{value}</code></td>' for value in values)
