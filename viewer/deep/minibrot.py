"""Find the small copy of the set that governs a view: its period, its nucleus and its size."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Context, Decimal

import gmpy2
import numpy as np

from ..errors import WorkError
from ..scene.numbers import exp2
from ..scene.view import MAX_ZOOM, MIN_ZOOM, View
from .fixed import to_decimal
from .orbit import Orbit, bits_for, memory_for_orbits
from .wide import Wide

_NEWTON_STEPS = 48
_SPARE_BITS = 40  # the nucleus is found this much finer than the minibrot's size
_ROUGH_BITS = 64  # for a product of which only the size matters
_WIDENINGS = (-3, -2, -1, 0, 1, 2, 3)  # log2 of the radii searched, in picture heights, nearest first
_LOST = 1e6  # |z| from which Newton's method does not come back
_POLL_STEPS = 256


@dataclass(frozen=True)
class Minibrot:
    re: Decimal  # the nucleus
    im: Decimal
    period: int
    size: Decimal  # the whole set's is 1

    @property
    def zoom(self) -> Decimal:
        """The zoom that frames it, with the nucleus in the middle."""
        return min(max(Context(prec=3).divide(Decimal("0.7"), self.size), MIN_ZOOM), MAX_ZOOM)


def nearest_minibrot(view: View, max_period: int, poll: Callable[[], None]) -> Minibrot:
    """The minibrot or bulb of lowest period about the middle of `view`."""
    log2_height = 2 - view.depth
    orbit = Orbit(view.center, bits_for(log2_height - 16), bailout=4.0)
    tried = set()
    for widening in _WIDENINGS:
        end = orbit.reach(log2_height + widening, max_period, memory_for_orbits(), poll)
        period = orbit.period(log2_height + widening)
        if period is None and widening == _WIDENINGS[-1] and end < max_period:
            period = _period_of_cycle(orbit.values(end))  # deep inside a component, the disc never covers 0
        if period is None or period > max_period or period in tried:
            continue
        tried.add(period)
        found = _newton(view, period, poll)
        if found and (widening == _WIDENINGS[-1] or abs(view.offset_of((found.re, found.im))) < 2.0 ** (widening + 3)):
            return found
    raise WorkError(f"no minibrot of period up to {max_period:,} lies near here; move closer to the set's edge.")


def _period_of_cycle(orbit: Wide) -> int | None:
    """Of an orbit that has ended on its closest pass by 0, or else by escaping."""
    end = len(orbit.mantissa) - 1
    if orbit.log2()[end] > 1:
        return None
    ratios = orbit.mantissa / orbit.mantissa[end] * np.ldexp(1.0, (orbit.exponent - orbit.exponent[end]).clip(-9, 9))
    return end - int(np.flatnonzero(abs(ratios[:end] - 1) < 1e-4).max(initial=0))


def _newton(view: View, period: int, poll: Callable[[], None]) -> Minibrot | None:
    """Solve z_period(c) = 0. A minibrot is about as small as the square of its distance, hence twice the bits."""
    bits = 2 * max(0, math.ceil(view.depth)) + 128
    with gmpy2.context(precision=bits):
        c = gmpy2.mpc(gmpy2.mpfr(str(view.re)), gmpy2.mpfr(str(view.im)))
    for _ in range(_NEWTON_STEPS):
        with gmpy2.context(precision=bits):
            z, dz, true_period, log2_size = _one_period(c, period, poll)
            if not abs(z) < _LOST or dz == 0:
                return None
            period, step = true_period, z / dz
            c -= step
            needed = math.ceil(max(0, -log2_size)) + _SPARE_BITS
            if needed + 16 > bits:
                bits = needed + 64
            elif step == 0 or gmpy2.log2(abs(step)) < -needed:
                re, im = (to_decimal(gmpy2.mpz(gmpy2.mul_2exp(part, needed)), needed) for part in (c.real, c.imag))
                return Minibrot(re, im, period, Context(prec=6).plus(exp2(log2_size)))
    return None


def _one_period(c: gmpy2.mpc, period: int, poll: Callable[[], None]) -> tuple[gmpy2.mpc, gmpy2.mpc, int, float]:
    """z and dz/dc after one period; the period, which may prove a divisor; and log2 of the size 1 / |A · dz/dc|."""
    rough = gmpy2.context(precision=_ROUGH_BITS)
    z, dz, a = c, gmpy2.mpc(1), gmpy2.mpc(1)
    steps = 1
    while steps < period and rough.abs(rough.plus(z)) < _LOST:
        if steps % _POLL_STEPS == 0:
            poll()
        twice = z + z
        next_a = rough.mul(a, rough.plus(twice))
        if period % steps == 0 and rough.abs(next_a) < 2.0**-_SPARE_BITS:
            break  # the orbit has closed already
        z, dz, a = z * z + c, twice * dz + 1, next_a
        steps += 1
    size = rough.abs(rough.mul(a, rough.plus(dz)))
    return z, dz, steps, -float(rough.log2(size)) if size else 0.0
