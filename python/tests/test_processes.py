import multiprocessing
import os
import pickle
import signal
import threading

import pytest
import tilepdb


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_solvers_work_in_other_processes(method):
    solver, boards = tilepdb.Solver("4x4"), tilepdb.scramble("4x4", 6, seed=1)
    expected, estimates = list(solver.solve_many(boards)), solver.estimates(boards)
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.map_async(solver.solve, boards).get(120) == expected
        assert pool.apply_async(solver.estimates, [boards]).get(120).tolist() == estimates.tolist()
        with pytest.raises(tilepdb.BoardError) as caught:
            pool.apply_async(solver.distances, [[boards[0], [1] * 16]]).get(120)
    assert caught.value.row == 1
    assert len(pickle.dumps(solver)) < 2000


def hopeless():
    return tilepdb.Solver("5x5", heuristic="manhattan"), tilepdb.scramble("5x5", 4, seed=1)


@pytest.mark.parametrize(
    "call",
    [
        lambda solver, boards, _: solver.solve(boards[0]),
        lambda solver, boards, _: solver.distances(boards),
        lambda solver, boards, _: solver.optimal_moves(boards[0]),
        lambda _, boards, __: tilepdb.compare(boards, ["manhattan"]),
        lambda _, __, folder: tilepdb.Store(folder).build("best-500mb", "5x5"),
    ],
)
def test_ctrl_c_stops_a_long_call(call, tmp_path):
    # A background job starts with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer's thread needs the GIL to fire at all.
    timer = threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT])
    solver, boards = hopeless()
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        call(solver, boards, tmp_path)


def test_progress_is_reported_and_may_stop_the_call():
    def stop(progress):
        raise StopIteration(progress)

    solver, boards = hopeless()
    with pytest.raises(StopIteration) as caught:
        solver.solve(boards[0], progress=stop)
    progress = caught.value.args[0]
    assert solver.estimates(boards)[0] <= progress.lower_bound < progress.best_length
