"""How the slots of separate blocks map to unknowns that neighbouring blocks share."""

import numpy as np
from scipy import sparse

from .._types import Indices, Mask, Values


class Layout:
    """Block ``e`` has ``sizes[e] + 1`` slots, and its last unknown is the next block's first.

    ``collect`` (unknowns, slots) adds the rows of slots that share an unknown. ``spread``
    (slots, unknowns) gives a block its first unknown, its inner ones, and in its last slot
    the difference between its last and first.
    """

    def __init__(self, sizes: Indices) -> None:
        self.sizes = sizes
        self.starts = np.append(0, np.cumsum(sizes + 1))
        self.slots = int(self.starts[-1])
        self.unknowns = self.slots - len(sizes) + 1
        slot = np.arange(self.slots + 1, dtype=np.int32)
        block = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes + 1)
        unknown = slot[:-1] - block
        self.collect = sparse.csc_array(
            (np.ones(self.slots), unknown, slot), shape=(self.unknowns, self.slots)
        )
        last = self.starts[1:] - 1
        signs = np.insert(np.ones(self.slots), last, -1.0)
        columns = np.insert(unknown, last, unknown[last] - sizes)
        offsets = slot + np.append(block, np.int32(len(sizes)))
        self.spread = sparse.csr_array((signs, columns, offsets), shape=(self.slots, self.unknowns))

    def padded(self, values: Values) -> Values:
        """Slot values as ``(blocks, largest size + 1)``, zeros standing before the last slot."""
        used = used_slots(self.sizes)
        result = np.zeros(used.shape, values.dtype)
        result[used] = values
        return result


def used_slots(sizes: Indices) -> Mask:
    """Which slots are real when blocks are padded to the largest: ``(blocks, largest + 1)``."""
    used = np.arange(sizes.max() + 1) < sizes[:, None]
    used[:, -1] = True
    return used
