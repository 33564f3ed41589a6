"""An asset's whole distribution, from a tail that may describe only its largest losses."""

import numpy as np

from tailbook._kernels.types import Array
from tailbook.distributions.base import Flags
from tailbook.flags import Flag
from tailbook.tails import Sample, Tail
from tailbook.tails.shocks import ShockTable


def margin_quantiles(tail: Tail, sample: Sample, count: int) -> tuple[Array, Flags]:
    """Return each window's quantiles at the levels (i - 1/2) / `count`, ascending, and its flags.

    The upper half comes from the tail fitted to the residuals, and the lower half from the tail
    fitted to their negatives. Where a tail does not apply, as below a threshold, the residuals
    stand for the distribution. The two extreme values are the means of what lies beyond them.
    """
    levels, half = (np.arange(count) + 0.5) / count, count // 2
    quantiles, flags = np.empty((len(sample.values), count)), 0
    sides = [(1, sample, quantiles), (-1, sample.mirrored(), quantiles[:, ::-1])]
    for sign, side, out in sides:
        dist = tail.law(side)
        table = ShockTable(dist, side, levels)
        for row in range(len(out)):
            out[row, half:] = sign * table.shocks(row)[half:]
        flags = flags | dist.flags | table.endless * int(Flag.INFINITE_ES)
    quantiles.sort(kind="stable")  # a fitted tail need not meet the residuals exactly
    return quantiles, flags
