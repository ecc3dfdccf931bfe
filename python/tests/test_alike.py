"""Labels, and tiles that look alike."""

import pickle

import numpy as np
import pytest
import tilepdb


def test_a_word_puzzle_is_solved_and_shown_in_its_letters():
    solution = tilepdb.solve("GAM/Y_E/ASR", goal="YGA/A_M/SRE")
    assert (solution.length, solution.optimal) == (18, True)
    words = [
        "".join(("_", *solution.labels)[tile] for tile in row) for row in solution.boards()[-1]
    ]
    assert words == ["YGA", "A_M", "SRE"]
    assert str(solution).startswith("G A M\nY . E")
    assert ">G<" in solution._repr_html_()
    assert {move.split("-")[0] for move in solution.format("numbers").split()} <= set("GAMYESR")


def test_a_solver_takes_texts_and_arrays_of_looks():
    solver = pickle.loads(pickle.dumps(tilepdb.Solver(goal="YGA/A_M/SRE")))
    boards = tilepdb.scramble(count=5, seed=1, goal="YGA/A_M/SRE")
    assert sorted(boards[0]) == sorted(solver.goal.flat) == [0, 1, 1, 2, 3, 4, 5, 6, 7]
    assert solver.distances(boards).tolist() == [solver.solve(row).length for row in boards]
    assert solver.estimates(["GAM/Y_E/ASR"]).tolist() == [18]
    assert solver.check("Y_A/AGM/SRE", "G", notation="numbers").solves
    with pytest.raises(tilepdb.BoardError, match="more often"):
        solver.distances([np.arange(9)])


def test_numbers_may_repeat_in_a_goal_and_named_goals_take_plain_boards():
    goal = [[3, 3, 2], [2, 2, 1], [1, 1, 0]]
    assert tilepdb.solve([[1, 1, 1], [2, 2, 2], [3, 3, 0]], goal).length == 24
    assert tilepdb.solve([2, 1, 3, 4, 5, 6, 7, 0, 8], "rows").moves == "R"
    runs = tilepdb.compare(["111/222/3_3"], ["manhattan", "exact"], goal="rows")
    assert [run["length"] for run in runs] == [1, 1]
    with pytest.raises(tilepdb.BoardError, match="goal that repeats"):
        tilepdb.solve("GAM/Y_E/ASR")
