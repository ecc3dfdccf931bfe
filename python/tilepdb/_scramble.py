"""Random boards."""

import secrets

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._boards import BoardLike, make_goal, sides_of, whole
from ._errors import BoardError
from ._progress import Reporter, callback
from ._settings import PathLike, settings_json, thread_count


def scramble(
    size: str | int | None = None,
    count: int = 1,
    seed: int | None = None,
    *,
    goal: BoardLike = "blank-last",
    moves: int | None = None,
    distance: int | tuple[int, int] | None = None,
    metric: str | None = None,
    time_limit: float | None = None,
    store: PathLike | None = None,
    threads: int | None = None,
    progress: Reporter = False,
) -> NDArray[np.uint8]:
    """An array of solvable boards, one in each row: those of `pdb-scramble` with the same seed.

    They are uniformly random, or with `moves` the ends of random walks from the goal.

    With `distance`, each is proven to need that many moves in `metric`, or from the first of a pair
    to the second. `time_limit` is then for the whole call, and raises `LimitError`.
    """
    target = make_goal(goal, sides_of(size), settings_json({"metric": metric}))
    count = whole(count, "count", 0)
    seed = secrets.randbits(64) if seed is None else whole(seed, "seed", 0, 64)

    if distance is None:
        walk = None if moves is None else whole(moves, "moves", 0, 24)
        boards = _native.scramble(target.json, count, seed, walk)
    elif moves is not None:
        raise BoardError("give either moves or a distance")
    else:
        ends = distance if isinstance(distance, tuple | list) else (distance, distance)
        least, most = (whole(end, "a distance", 0, 32) for end in ends)
        machine, limits = (store, thread_count(threads)), (time_limit, callback(progress))
        boards = _native.scramble_to(target.json, (count, seed), (least, most), machine, limits)
    return np.frombuffer(boards, np.uint8).reshape(-1, len(target.tiles)).copy()
