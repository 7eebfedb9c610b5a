"""Normal and gamma tail functions that stay right where the textbook forms cancel or underflow."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import special

from .arrays import Floats, Mask, Values, patched

LOG_ROOT_2PI = 0.5 * np.log(2 * np.pi)
_FAR_NORMAL = 12.0


@cache
def legendre_rule(nodes: int) -> tuple[Floats, Floats]:
    """Gauss–Legendre nodes and weights on (0, 1)."""
    points, weights = np.polynomial.legendre.leggauss(nodes)
    return (points + 1) / 2, weights / 2


def short_integral(function: Callable[[Values], Values], start: Values, width: Values) -> Values:
    """The integral over a stretch in which the function hardly bends."""
    return width * sum(w * function(start + x * width) for x, w in zip(*legendre_rule(4), strict=True))


def normal_log_pdf(z: Values) -> Values:
    return -0.5 * z * z - LOG_ROOT_2PI


def mills(z: Values) -> Values:
    """Mills' ratio M(z) = Φ(−z)/φ(z), the inverse of the normal hazard."""
    return np.sqrt(np.pi / 2) * special.erfcx(z * np.sqrt(0.5))


def _mills_fraction(z: Values, level: int) -> Values:
    """level/(z + (level + 1)/(z + …)), a tail of Laplace's continued fraction for M."""
    tail: Values = 0.0
    for n in range(16, level - 1, -1):
        tail = n / (z + tail)
    return tail


def normal_excess(z: Values) -> Values:
    """E[Z − z | Z > z] = 1/M(z) − z."""
    return patched(1 / mills(z) - z, z > _FAR_NORMAL, lambda z: _mills_fraction(z, 1), z)


def mills_fall(z: Values) -> Values:
    """−M′(z) = 1 − z M(z)."""
    return mills(z) * normal_excess(z)


def mills_bend(z: Values) -> Values:
    """M″(z) = M(z) + z M′(z)."""
    near = mills(z) - z * mills_fall(z)
    return patched(near, z > _FAR_NORMAL, lambda z: mills_fall(z) * _mills_fraction(z, 2), z)


def gamma_is_far(k: Values, x: Values) -> Mask | bool:
    """Where `gamma_excess` converges. It begins well before Q(k, x) underflows."""
    return x > k + 30 + 10 * np.sqrt(k)


def gamma_excess(k: Values, x: Values) -> Values:
    """E[X − x | X > x] of the standard gamma law far in its tail, by Legendre's continued fraction."""
    tail: Values = 0.0
    for n in range(24, 0, -1):
        tail = n * (n - k) / (x + 2 * n + 1 - k - tail)
    return 1 - tail


def stirling_gap(k: Values) -> Values:
    """k ln k − k − ln Γ(k), whose terms cancel for large k."""
    direct = k * np.log(k) - k - special.gammaln(k)
    return patched(direct, k > 1e3, lambda k: np.log(k) / 2 - LOG_ROOT_2PI - 1 / (12 * k) + k**-3 / 360, k)


def gamma_log_kernel(k: Values, x: Values) -> Values:
    """ln(xᵏ e⁻ˣ / Γ(k))."""
    ratio = x / k
    return k * (np.log(ratio) - (ratio - 1)) + stirling_gap(k)


def gamma_log_sf(k: Values, x: Values) -> Values:
    """ln Q(k, x), the regularised upper incomplete gamma function."""
    # Both tails are slow to compute, so only one is. The upper one is very slow for a small k and x.
    is_upper = np.asarray(x > k + 1)
    lower = special.gammainc(k, np.where(is_upper, 0, x))
    log_sf = patched(np.log1p(-lower), is_upper | (lower > 0.99), lambda k, x: np.log(special.gammaincc(k, x)), k, x)
    return patched(
        log_sf, log_sf < -600, lambda k, x: gamma_log_kernel(k, x) - np.log(x - k + gamma_excess(k, x)), k, x
    )
