"""Runs a search."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Callable, Sequence

from . import _native
from ._progress import Meter, Progress, is_watched
from ._result import Result, load
from ._sources import Modellike, Settings, source_of


class ModelWarning(UserWarning):
    """Something that looks like a mistake in a model, or a fault of a device whose work the CPU took over."""


def solve(
    model: Modellike,
    *,
    device: str = "auto",
    threads: int | None = None,
    timeout: float | None = None,
    max_memory: int | str | None = None,
    first: bool = False,
    eps: float | None = None,
    max_width: float | None = None,
    rel_gap: float | None = None,
    abs_gap: float | None = None,
    eq_tolerance: float | None = None,
    local: bool = False,
    radius: float | None = None,
    strong: bool = False,
    boxes: bool = True,
    tools: Sequence[str] | None = None,
    set: Settings | None = None,
    resume: Result | str | os.PathLike[str] | None = None,
    output: str | os.PathLike[str] | None = None,
    progress: bool | Callable[[Progress], object] | None = None,
) -> Result:
    """Encloses every solution of a `Model`, of Minibex text, of a file or of a built-in problem.

    Ctrl-C or a limit stops the search. The result then lists what is left as `pending`, and can be given as `resume`.

    The options are those of `boxwood solve`, with `boxes=False` for `--no-boxes`. `set` gives constants other values:
    numbers, arrays, or text such as `"@data.csv:t"`. `output` is a file for the result, and for a checkpoint each
    minute if it is JSON. `progress` is by default shown on a terminal and in a notebook. A function in its place is
    called with a `Progress` many times a second, and stops the search by returning true.
    """
    values = {
        "device": device,
        "threads": threads,
        "timeout": timeout,
        "max_memory": max_memory,
        "eps": eps,
        "max_width": max_width,
        "rel_gap": rel_gap,
        "abs_gap": abs_gap,
        "eq_tolerance": eq_tolerance,
        "radius": radius,
        "tools": tools if tools is None or isinstance(tools, str) else ",".join(tools),
        "output": None if output is None else os.fspath(output),
    }
    flags = {"first": first, "local": local, "strong": strong, "no_boxes": not boxes}
    keywords: list[tuple[str, str | None]] = [(key, str(value)) for key, value in values.items() if value is not None]
    keywords += [(key, None) for key, is_set in flags.items() if is_set]
    source = source_of(model, set)
    earlier = resume if resume is None or isinstance(resume, Result) else load(resume)

    meter = Meter()
    is_shown = is_watched() if progress is None else progress is True
    watcher = progress if callable(progress) else meter if is_shown else lambda _: None
    try:
        report = source.solve(
            keywords, earlier._outcome if earlier is not None else None, lambda *state: watcher(Progress(*state))
        )
    except _native.InputError as error:
        raise _native.InputError(_in_keywords(str(error))) from None
    finally:
        meter.clear()

    result = Result(report.outcome, source, _advice(report))
    for warning in report.warnings:
        warnings.warn(_in_keywords(warning), ModelWarning, stacklevel=2)
    if report.interruption is not None and not isinstance(report.interruption, KeyboardInterrupt):
        report.interruption.result = result  # type: ignore[attr-defined]
        raise report.interruption
    return result


def _in_keywords(message: str) -> str:
    """With the command line's options as they are called here. The lines after the first quote the model."""
    first, newline, rest = message.partition("\n")
    return re.sub(r"(?<![^ ])--([a-z-]+)", lambda found: found[1].replace("-", "_"), first) + newline + rest


def _advice(report: _native.Report) -> str:
    cause = _in_keywords(report.cause)
    if report.next is None:
        return cause
    purpose, option, value = report.next
    if option == "plot":
        step = "call the result's plot()"
    elif option == "resume":
        step = "solve again with resume=result"
    else:
        step = f"solve again with {option.replace('-', '_')}={repr(value) if option == 'max-memory' else value or True}"
    return f"{cause}\n{purpose}, {step}.".strip()
