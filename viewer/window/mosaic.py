"""Choose the best stored tile for each part of a view. Plain Python, with no GL."""

from typing import NamedTuple

from .tiles import Family, Footprint, Key

_DEEPEST_PART = 40  # levels past which a part of a tile is just one of its points


class Piece(NamedTuple):
    """A square of the view, in a footprint's units, and the square of a tile that shows it, from 0 to 1."""

    x: float
    y: float
    size: float
    slot: int
    u: float
    v: float
    share: float
    level: int


class Mosaic:
    """The display's copy of where the worker put each tile."""

    def __init__(self) -> None:
        self._families: dict[Family, dict[Key, int]] = {}
        self._holders: dict[int, tuple[Family, Key]] = {}

    def put(self, family: Family, key: Key, slot: int) -> None:
        if slot in self._holders:
            old_family, old_key = self._holders[slot]
            del self._families[old_family][old_key]
        self._families.setdefault(family, {})[key] = slot
        self._holders[slot] = family, key

    def pieces(self, family: Family, footprint: Footprint) -> tuple[list[Piece], float]:
        """In drawing order; and the level of the coarsest, which is −∞ if there is a hole."""
        slots, level = self._families.get(family, {}), footprint.level
        coarser: list[int] | None = None
        pieces, coarsest = [], float(level + 1)
        for x, y in footprint.cells():
            i, j = footprint.i + x, footprint.j + y
            finer = [
                Piece(x + a / 2, y + b / 2, 0.5, slot, 0, 0, 1, level + 1)
                for a, b in ((0, 0), (1, 0), (0, 1), (1, 1))
                if (slot := slots.get((level + 1, 2 * i + a, 2 * j + b))) is not None
            ]
            if len(finer) == 4:
                pass
            elif (slot := slots.get((level, i, j))) is not None:
                pieces.append(Piece(x, y, 1, slot, 0, 0, 1, level))
                coarsest = min(coarsest, level)
            else:
                if coarser is None:
                    coarser = sorted({key[0] for key in slots if key[0] < level}, reverse=True)
                piece = _from_above(slots, coarser, (level, i, j), x, y)
                pieces += [piece] if piece else []
                coarsest = min(coarsest, piece.level if piece else float("-inf"))
            pieces += finer
        return pieces, coarsest


def _from_above(slots: dict[Key, int], coarser: list[int], key: Key, x: int, y: int) -> Piece | None:
    level, i, j = key
    for above in coarser:
        steps = level - above
        if (slot := slots.get((above, i >> steps, j >> steps))) is not None:
            whole = 1 << steps
            return Piece(x, y, 1, slot, i % whole / whole, j % whole / whole, 2.0 ** -min(steps, _DEEPEST_PART), above)
    return None
