"""Boxes, which give each variable an interval, and the axes of the arrays that describe them.

Docstrings in this folder name an array's axes in brackets, as in [end, variable, box]:

    end       the two ends of an interval, `LOW` and `HIGH`; always the first axis
    variable  a variable of the problem
    row       a row of the problem; row `OBJECTIVE` is what is minimised
    box       one of the boxes that are worked on together; always the last axis
    instance  one of the batch's sets of parameter values, to which many boxes belong
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Array

LOW = 0
HIGH = 1
OBJECTIVE = 0


def thin(values: Array) -> Array:
    """Return intervals that each hold a single value. The result has the axis `end` in front."""
    return np.array([values, values])


@dataclass
class Boxes:
    """Parts of the space that is searched, each of which belongs to one instance."""

    x: Array
    """The variables' intervals, [end, variable, box]."""
    band: Array
    """The intervals in which the rows must lie, [end, row, box]."""
    owner: Array
    """The instance, [box]."""
    floor: Array
    """The highest lower bound of the objective so far, [box]."""

    def __len__(self) -> int:
        return len(self.owner)

    def take(self, selection: Array | slice) -> "Boxes":
        """Return some of the boxes."""
        return Boxes(
            x=self.x[..., selection],
            band=self.band[..., selection],
            owner=self.owner[selection],
            floor=self.floor[selection],
        )

    @staticmethod
    def join(parts: Sequence["Boxes"]) -> "Boxes":
        """Return the boxes of several tables, one after the other."""
        return Boxes(
            x=np.concatenate([part.x for part in parts], axis=-1),
            band=np.concatenate([part.band for part in parts], axis=-1),
            owner=np.concatenate([part.owner for part in parts]),
            floor=np.concatenate([part.floor for part in parts]),
        )
