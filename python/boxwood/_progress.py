"""What a running search tells, and the line that shows it."""

import sys
from dataclasses import dataclass

# A search that ends sooner shows nothing. Both are in seconds.
_QUIET = 0.5
_REFRESH = 0.2


@dataclass(frozen=True)
class Progress:
    """The state of a running search."""

    seconds: float
    done: float
    """A rough estimate of the share that is done, from zero to one."""
    boxes: int
    """Searched so far."""
    proved: int
    objective: tuple[float, float] | None
    """For a global optimisation, about the bounds on the optimum so far."""
    gpu: bool
    """Whether a GPU is at work."""

    def __str__(self) -> str:
        found = f"{self.proved:,} proved"
        if self.objective is not None:
            found = f"optimum in [{self.objective[0]:.6g}, {self.objective[1]:.6g}]"
        device = "gpu" if self.gpu else "cpu"
        return f"{self.done:6.1%} in {self.seconds:.0f} s, {self.boxes:,} boxes, {found}, on {device}"


def is_watched() -> bool:
    """Whether standard error is a terminal or a notebook."""
    return sys.stderr is not None and (sys.stderr.isatty() or type(sys.stderr).__module__.startswith("ipykernel"))


class Meter:
    """One line on standard error, rewritten as the search goes on."""

    def __init__(self) -> None:
        self._next = _QUIET
        self._length = 0

    def __call__(self, progress: Progress) -> None:
        if progress.seconds >= self._next:
            self._next = progress.seconds + _REFRESH
            self._write(str(progress))

    def clear(self) -> None:
        if self._length:
            self._write("", end="\r")

    def _write(self, line: str, end: str = "") -> None:
        print(f"\r{line:{self._length}}", end=end, file=sys.stderr, flush=True)
        self._length = len(line)
