"""Finds every solution of a nonlinear problem in a box, and proves what it reports.

>>> import boxwood
>>> model = boxwood.Model()
>>> x = model.variable("x", -10, 10)
>>> model.add(boxwood.sin(x) == x / 4)
>>> boxwood.solve(model).counts["unique"]
3
"""

import importlib
from typing import TYPE_CHECKING

from ._native import VERSION

__version__: str = VERSION

if TYPE_CHECKING:
    from ._public import *  # noqa: F403
else:
    # The names are imported at their first use, so that the `boxwood` command does not wait for NumPy.

    def __getattr__(name: str) -> object:
        if name == "__all__" or not name.startswith("_"):
            public = importlib.import_module("._public", __name__)
            globals().update({own: getattr(public, own) for own in [*public.__all__, "__all__"]})
        if name not in globals():
            raise AttributeError(f"module 'boxwood' has no attribute '{name}'")
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__getattr__("__all__"), "__version__"]
