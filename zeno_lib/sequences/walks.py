"""Closed walks through the frames of a group, with one pulse a move."""

from functools import lru_cache

from zeno_lib._checks import InputError
from zeno_lib.sequences.group import Group, Move, Moves

# The search for a walk gives up after this many moves.
MAX_TRIED_MOVES = 200_000


@lru_cache(256)
def through_frames(group: Group) -> Moves:
    """A walk that visits every frame once. For X and Y it is X Y X Y."""
    walk = _gray_code(group) if group.commutes else _searched(group)
    return tuple(move.forward if group.squares_to_phase(move) else move for move in walk)


def _gray_code(group: Group) -> Moves:
    """Each generator stacks copies of the walk so far into the rows of a cylinder.

    The new walk runs along the bottom row, snakes up through the others while it leaves their first frames
    free, and comes down through those.
    """
    (first, length), *others = group.generators.items()
    walk = (first,) * length
    for move, rows in others:
        up, inner = (move,), walk[1:-1]
        snake = walk[:-1]
        for row in range(1, rows):
            snake += up + (group.undone(inner) if row % 2 else inner)
        walk = snake + (walk[-1:] if rows % 2 else group.undone(walk[:1])) + group.undone(up * (rows - 1))
    return walk


def _searched(group: Group) -> Moves:
    """By trial and error. The next frame is the one with the fewest ways on, so that none is cut off."""
    moves = [*group.listed, *(move.inverse for move in group.listed)]
    links = [{group.after([move], frame): move for move in moves[::-1]} for frame in range(group.size)]
    paths = [[0]]
    for _ in range(MAX_TRIED_MOVES):
        path = paths.pop()
        free, here = set(range(group.size)) - set(path), path[-1]
        if not free and 0 in links[here]:
            return tuple(links[a][b] for a, b in zip(path, [*path[1:], 0], strict=True))
        # A frame that is still to be visited needs a way in and a way out.
        ways = {frame: len(links[frame].keys() & {*free, here, 0} - {frame}) for frame in free}
        if min(ways.values(), default=2) >= 2 and links[0].keys() & free:
            following = sorted(links[here].keys() & free, key=lambda frame: (ways[frame], frame))
            paths += [[*path, frame] for frame in reversed(following)]
        if not paths:
            break
    raise InputError(f"pulses: found no walk that visits each of their {group.size} frames once")


def along_every_pulse(group: Group) -> Moves:
    """A walk that leaves every frame once by each generator: an Euler cycle, by Hierholzer's method.

    Where it can, it changes the pulse at each move. For X and Y that gives XY8.
    """
    unused = [list(group.generators) for _ in range(group.size)]
    trail: list[tuple[int, Move | None]] = [(0, None)]
    backwards = []
    while trail:
        frame, last = trail[-1]
        if unused[frame]:
            move = next((each for each in unused[frame] if each != last), unused[frame][0])
            unused[frame].remove(move)
            trail.append((group.after([move], frame), move))
        else:
            backwards.append(trail.pop()[1])
    return tuple(move for move in reversed(backwards) if move)
