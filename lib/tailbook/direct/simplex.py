"""Nelder and Mead's simplex search, compiled with the scores that it minimises.

It needs no derivatives, which these scores do not have. SciPy's would spend most of its time
between the evaluations.
"""

import numpy as np

from tailbook._kernels.compile import compiled, in_one_kernel
from tailbook._kernels.types import Array
from tailbook.direct.recursions import Sample, mean_score


@in_one_kernel
def _along(start: Array, end: Array, share: float, bounds: Array, point: Array) -> None:
    """Write the point that lies this share of the way from start to end, kept within bounds."""
    for j in range(len(point)):
        point[j] = min(max(start[j] + share * (end[j] - start[j]), bounds[0, j]), bounds[1, j])


@in_one_kernel
def _best_and_two_worst(scores: Array) -> tuple[int, int, int]:
    best, worst = 0, 0
    for i in range(len(scores)):
        best = i if scores[i] < scores[best] else best
        worst = i if scores[i] >= scores[worst] else worst
    second = best
    for i in range(len(scores)):
        second = i if i != worst and scores[i] > scores[second] else second
    return best, second, worst


@in_one_kernel
def _centre_without(vertices: Array, left_out: int, centre: Array) -> None:
    for j in range(len(centre)):
        total = 0.0
        for i in range(len(vertices)):
            total += vertices[i, j] if i != left_out else 0.0
        centre[j] = total / len(centre)


@compiled
def simplex_search(
    kind: int, vertices: Array, bounds: Array, sample: Sample, tolerance: float, most_steps: int
) -> tuple[int, float, bool]:
    """Move the vertices downhill until their scores agree.

    Returns the row of the best vertex, its score, and whether they agreed in time.
    """
    size, days = vertices.shape[1], len(sample.losses)
    var, es, scores = np.empty(days + 1), np.empty(days + 1), np.empty(size + 1)
    centre, reflected, other = np.empty(size), np.empty(size), np.empty(size)
    for i in range(size + 1):
        scores[i] = mean_score(kind, vertices[i], sample, var, es)
    best, second, worst = _best_and_two_worst(scores)
    for _ in range(most_steps if scores[best] < np.inf else 0):
        if scores[worst] - scores[best] <= tolerance * abs(scores[best]):
            return best, scores[best], True
        _centre_without(vertices, worst, centre)
        _along(centre, vertices[worst], -1.0, bounds, reflected)
        point, score = reflected, mean_score(kind, reflected, sample, var, es)
        if not scores[best] <= score < scores[second]:
            # Go further after a new best, and less far after a poor point.
            share = -2.0 if score < scores[best] else -0.5 if score < scores[worst] else 0.5
            _along(centre, vertices[worst], share, bounds, other)
            other_score = mean_score(kind, other, sample, var, es)
            if other_score < score:
                point, score = other, other_score
        if score < scores[worst]:
            _along(point, point, 0.0, bounds, vertices[worst])
            scores[worst] = score
        else:
            for i in range(size + 1):
                if i != best:
                    _along(vertices[best], vertices[i], 0.5, bounds, vertices[i])
                    scores[i] = mean_score(kind, vertices[i], sample, var, es)
        best, second, worst = _best_and_two_worst(scores)
    return best, scores[best], False
