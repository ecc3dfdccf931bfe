"""Solve sliding-tile puzzles optimally, with pattern databases.

>>> import tilepdb
>>> tilepdb.solve([[8, 6, 7], [2, 5, 4], [3, 0, 1]]).length
31

Start with `solve` for one board, and with `Solver` for many.
"""

from ._compare import compare
from ._errors import BoardError, Error, LimitError, TableError, UnsolvableError
from ._native import VERSION
from ._progress import Progress
from ._results import Review, Solution
from ._scramble import scramble
from ._solver import Solver, solve
from ._store import Store

__version__ = VERSION
__all__ = [
    "BoardError",
    "Error",
    "LimitError",
    "Progress",
    "Review",
    "Solution",
    "Solver",
    "Store",
    "TableError",
    "UnsolvableError",
    "compare",
    "scramble",
    "solve",
]
