"""Texts, their notes, and the columns of data frames."""

import warnings

import numpy as np
import pandas as pd
import pytest
import tilepdb

NEAR, FAR = [1, 2, 3, 4, 0, 6, 7, 5, 8], [8, 6, 7, 2, 5, 4, 3, 0, 1]


def test_a_note_is_a_warning_at_the_callers_line():
    with pytest.warns(tilepdb.InputWarning, match="no blank is written") as caught:
        assert tilepdb.solve("1 2 3 4\n5 6 7 8\n9 10 11 12").length == 0
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.warns(tilepdb.InputWarning, match="row 1: '77' is not used"):
        tilepdb.Solver(3).distances(["123406758", "1 2 3 4 0 6 7 5 8\n\n77"])


def test_the_goal_of_a_text_is_obeyed_or_noted():
    text = "start: 1 0 2 3 4 5 6 7 8\ngoal: 0 1 2 3 4 5 6 7 8"
    assert tilepdb.solve(text).length == 1
    with pytest.warns(tilepdb.InputWarning, match="own goal, blank-first"):
        assert tilepdb.Solver(3).solve(text).length > 1


@pytest.mark.parametrize(
    "boards",
    [
        pd.Series(["1 2 3/4 0 6/7 5 8", "867254301"], index=[7, 3]),
        pd.Series(["123406758", "867254301"], dtype="string"),
        pd.Series([NEAR, FAR]),
        pd.Series([np.reshape(NEAR, (3, 3)), np.reshape(FAR, (3, 3))]),
        pd.Series([pd.array(NEAR, "Int64"), pd.array(FAR, "Int64")]),
        pd.Series([123406758, 867254301], dtype="Int64"),
        pd.DataFrame([NEAR, FAR], dtype="Int64"),
        np.array(["123406758", "867254301"]),
    ],
)
def test_columns_of_boards_need_no_conversion_and_get_no_note(boards):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert tilepdb.Solver(3).distances(boards).tolist() == [2, 31]
        assert tilepdb.is_solvable(boards).all()


def test_a_missing_board_or_tile_is_refused():
    with pytest.raises(tilepdb.BoardError, match="row 1"):
        tilepdb.is_solvable(pd.Series(["123406758", None]))
    with pytest.raises(TypeError, match="none missing"):
        tilepdb.is_solvable(pd.DataFrame([NEAR, [*FAR[:8], None]], dtype="Int64"))


def test_rows_are_never_cut_into_boards():
    rows = [[1, 2, 3, 4, 5, 6, 7, 8, 9], [1, 2, 3, 4, 5, 6, 7, 0, 8]]
    assert tilepdb.solve(rows, goal="columns", heuristic="manhattan").moves == "R"
