"""Which sets of items can fill which slots. Items that name the same slots are of one kind, a tuple of those.

SciPy's maximum flow would do, but it counts in 32 bits, and takes longer to import than a line-up takes to solve.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

Kind = tuple[int, ...]  # in rising order


def members(bits: int) -> list[int]:
    found = []
    while bits:
        found.append((bits & -bits).bit_length() - 1)
        bits &= bits - 1
    return found


def bit_set(kind: Kind) -> int:
    return sum(1 << slot for slot in kind)


def linked_unions(given: Sequence[Kind], most: int) -> list[int] | None:
    """Every union of kinds that are linked by shared slots, the kinds included, as bit sets. None if there are over
    `most`."""
    if len(given) > most:
        return None
    kinds = list(map(bit_set, given))
    unions = list(kinds)
    seen = set(kinds)
    for union in unions:
        if len(unions) > most:
            return None
        for kind in kinds:
            if kind & union and kind | union not in seen:
                seen.add(kind | union)
                unions.append(kind | union)
    return unions


class Filling(NamedTuple):
    placed: list[dict[int, int]]  # for each kind, its copies in each slot
    short: list[int]  # slots that together need more than can fill them; none if all are filled


def fill(kinds: Sequence[Kind], supply: Sequence[int], demand: Sequence[int]) -> Filling:
    """By augmenting paths: a slot takes a spare item, or one from another slot, which then needs one in turn."""
    spare, placed = list(supply), [dict[int, int]() for _ in kinds]
    fillers: list[list[int]] = [[] for _ in demand]
    for kind in (kind for kind, copies in enumerate(supply) if copies):
        for slot in kinds[kind]:
            fillers[slot].append(kind)

    for first, lack in enumerate(demand):
        while lack:
            gives_to, reached = (
                {first: (-1, -1)},
                [first],
            )  # for each slot reached: the kind that leaves it, and where to
            for slot in reached:
                if (kind := next((kind for kind in fillers[slot] if spare[kind]), -1)) >= 0:
                    break
                for mover in fillers[slot]:
                    for other, copies in placed[mover].items():
                        if copies and other not in gives_to:
                            gives_to[other] = mover, slot
                            reached.append(other)
            else:
                return Filling(placed, sorted(reached))
            steps = [(kind, slot, 1)]
            while slot != first:
                mover, onward = gives_to[slot]
                steps, slot = [*steps, (mover, slot, -1), (mover, onward, 1)], onward
            copies = min(lack, spare[kind], *(placed[mover][slot] for mover, slot, sign in steps if sign < 0))
            for mover, slot, sign in steps:
                placed[mover][slot] = placed[mover].get(slot, 0) + sign * copies
            lack = lack - copies
            spare[kind] = spare[kind] - copies
    return Filling(placed, [])
