"""One safeguarded Newton iteration for thousands of maximisations at once, in any number of coordinates."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fleetlife.models.laws.base import Box
from fleetlife.models.numerics.arrays import Floats, Ints, Mask

#: (problems, their points) → rows: the value, the gradient, and the Hessian's upper triangle, as in a jet.
Objective = Callable[[Ints, Floats], Floats]
#: The row of a jet that has the value.
VALUE = 0

_MAX_ITERATIONS = 200
#: Less curvature than this is a standard error above 1000 in a logarithm: no peak worth the name.
_FLAT = 1e-6


class Derivatives(NamedTuple):
    """The rows of a jet in two coordinates, u and v."""

    value: Floats
    du: Floats
    dv: Floats
    duu: Floats
    duv: Floats
    dvv: Floats


def gradient_in(jet: Floats, coordinates: int) -> Floats:
    return jet[1 : 1 + coordinates]


def hessian_in(jet: Floats, coordinates: int) -> Floats:
    """Its upper triangle, row by row."""
    return jet[1 + coordinates :]


class Optimum(NamedTuple):
    point: Floats
    jet: Floats
    #: A true peak inside the box, and not a plateau, an endless ridge or the box's edge.
    is_peak: Mask
    #: The search ended for want of iterations or of a finite value, so it proves nothing.
    gave_up: Mask

    def replace_where(self, problems: Ints, other: "Optimum", better: Mask) -> None:
        for mine, theirs in zip(self, other, strict=True):
            mine[..., problems[better]] = theirs[..., better]


def maximise(
    objective: Objective, start: Floats, box: Box, tolerance: float = 1e-4, iterations: int = _MAX_ITERATIONS
) -> Optimum:
    """Climb from each column of `start` until Newton's step is under `tolerance`, then take that step.

    Where the surface is not concave the step uses the size of the curvature, so it still goes up.
    Each problem has its own trust radius, and leaves the batch when it is done.
    A coordinate whose range is one value is held there.
    """
    low, high = _limits(box, start)
    point = np.clip(start, low, high)
    everyone = np.arange(point.shape[1])
    jet = objective(everyone, point)
    is_peak, gave_up = np.zeros(len(everyone), bool), ~np.isfinite(jet.sum(axis=0))
    radius = np.ones(len(everyone))
    active = everyone[~gave_up]
    for _ in range(iterations):
        here, surface, limits = point[:, active], jet[:, active], (low[:, active], high[:, active])
        axes, slopes, curvatures = _principal_axes(surface, _blocked(here, surface, *limits))
        lengths = slopes / np.maximum(np.abs(curvatures), 1e-14)
        gain, length = (lengths * slopes).sum(axis=0) / 2, np.abs(lengths).max(axis=0)
        step = (axes * np.clip(lengths, -radius[active], radius[active])).sum(axis=1)
        trial = np.clip(here + step, *limits)

        stuck = radius[active] < 1e-9
        arrived = ((length < tolerance) | stuck) & (gain < 100 * tolerance**2)
        point[:, active[arrived]] = trial[:, arrived]
        jet[VALUE, active[arrived]] += gain[arrived]
        sharp = (length < 10 * tolerance) & (curvatures.min(axis=0) > _FLAT)
        is_peak[active] = arrived & sharp & ~_on_edge(trial, *limits)
        on_plateau = (gain < tolerance**2 / 10) & (length > 0.01)
        gave_up[active] = stuck & ~arrived & ~on_plateau
        going = ~(arrived | on_plateau | stuck)
        active, trial, size = active[going], trial[:, going], np.minimum(length, radius[active])[going]
        if not active.size:
            break

        found = objective(active, trial)
        rounding = 1e-13 * (1 + np.abs(jet[VALUE, active]))
        better = np.isfinite(found).all(axis=0) & (found[VALUE] >= jet[VALUE, active] - rounding)
        point[:, active[better]], jet[:, active[better]] = trial[:, better], found[:, better]
        radius[active] = np.where(better, np.clip(2 * size, radius[active], 8), size / 4)
    gave_up[active] = True
    return Optimum(point, jet, is_peak, gave_up)


def among(objective: Objective, chosen: Ints, some: Ints, point: Floats) -> Floats:
    """With its first two arguments given, the objective of the chosen problems alone."""
    return objective(chosen[some], point)


def on_edge(point: Floats, box: Box) -> Mask:
    return _on_edge(point, *_limits(box, point))


def response(point: Floats, jet: Floats, box: Box, push: Floats) -> Floats:
    """(−Hessian)⁻¹ push: how a maximum moves when its gradient gains `push`."""
    held = _blocked(point, jet, *_limits(box, point))
    axes, _, curvatures = _principal_axes(jet, held)
    along = (axes * np.where(held, 0.0, push)[:, None]).sum(axis=0)
    return (axes * along / np.maximum(np.abs(curvatures), 1e-14)).sum(axis=1)


def error_axes(point: Floats, jet: Floats, box: Box, least: float = 1e-14) -> Floats:
    """Coordinate × axis × problem: one standard error along each axis, if no curvature is under `least`."""
    held = _blocked(point, jet, *_limits(box, point))
    axes, _, curvatures = _principal_axes(jet, held)
    return np.where(held[:, None], 0.0, axes / np.sqrt(np.maximum(np.abs(curvatures), least)))


def packed(value: Floats, gradient: Floats, hessian: Floats) -> Floats:
    """The rows that an objective gives. Only the Hessian's upper triangle is read."""
    return np.vstack([value[None], gradient, hessian[np.triu_indices(len(gradient))]])


def _limits(box: Box, point: Floats) -> tuple[Floats, Floats]:
    ends = np.asarray(box, dtype=float).reshape(len(point), 2, -1) if point.size else np.empty((len(point), 2, 0))
    return np.broadcast_to(ends[:, 0], point.shape), np.broadcast_to(ends[:, 1], point.shape)


def _on_edge(point: Floats, low: Floats, high: Floats) -> Mask:
    return np.any(((point <= low) | (point >= high)) & (low < high), axis=0)


def _blocked(point: Floats, jet: Floats, low: Floats, high: Floats) -> Mask:
    """The coordinates that lie on the box's edge and whose way up leads out of it."""
    slope = gradient_in(jet, len(point))
    return ((point <= low) & (slope <= 0)) | ((point >= high) & (slope >= 0))


def _principal_axes(jet: Floats, held: Mask) -> tuple[Floats, Floats, Floats]:
    """The eigenvectors of −Hessian as columns, the slope along each, and the eigenvalues."""
    size = len(held)
    if size == 2:
        return _axes_in_a_plane(jet, held)
    rows, columns = np.triu_indices(size)
    bend = np.zeros((jet.shape[1], size, size))
    bend[:, columns, rows] = np.where(held[rows] | held[columns], (rows == columns)[:, None], -hessian_in(jet, size)).T
    curvatures, axes = np.linalg.eigh(np.nan_to_num(bend, posinf=0, neginf=0))
    axes = axes.transpose(1, 2, 0)
    return axes, (axes * np.where(held, 0.0, gradient_in(jet, size))[:, None]).sum(axis=0), curvatures.T


def _axes_in_a_plane(jet: Floats, held: Mask) -> tuple[Floats, Floats, Floats]:
    """In closed form, which is many times faster."""
    _, du, dv, duu, duv, dvv = jet
    du, dv = np.where(held, 0.0, [du, dv])
    a, c = np.where(held, 1.0, [-duu, -dvv])
    b = np.where(held.any(axis=0), 0.0, -duv)
    angle = np.where(b == 0, 0.0, np.arctan2(2 * b, a - c) / 2)
    cos, sin = np.cos(angle), np.sin(angle)
    mixed = 2 * b * cos * sin
    return (
        np.array([[cos, -sin], [sin, cos]]),
        np.array([cos * du + sin * dv, cos * dv - sin * du]),
        np.array([a * cos * cos + mixed + c * sin * sin, a * sin * sin - mixed + c * cos * cos]),
    )
