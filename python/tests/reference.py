"""A plain breadth-first search that shares nothing with the package."""

from collections import deque


def slide(tiles, width, letter):
    blank = tiles.index(0)
    row, column = divmod(blank, width)
    row, column = (
        row + (letter == "D") - (letter == "U"),
        column + (letter == "R") - (letter == "L"),
    )
    if not (0 <= row < len(tiles) // width and 0 <= column < width):
        return None
    after = list(tiles)
    after[blank], after[row * width + column] = after[row * width + column], 0
    return tuple(after)


def replay(solution):
    tiles = sum(solution.board, ())
    for letter in solution.moves:
        tiles = slide(tiles, len(solution.board[0]), letter)
    return tiles


def distances(goal, width):
    found, queue = {goal: 0}, deque([goal])
    while queue:
        tiles = queue.popleft()
        for after in filter(None, (slide(tiles, width, letter) for letter in "ULRD")):
            if after not in found:
                found[after] = found[tiles] + 1
                queue.append(after)
    return found
