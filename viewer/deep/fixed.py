"""Between exact decimals and the binary fixed point in which orbits are computed."""

import math
from decimal import Decimal

import gmpy2

from ..scene.numbers import EXACT


def to_fixed(number: Decimal, bits: int) -> gmpy2.mpz:
    """number · 2^bits, to the nearest integer."""
    with gmpy2.context(precision=max(bits, 0) + 64):
        return gmpy2.mpz(gmpy2.mpfr(str(number)) * gmpy2.exp2(bits))


def to_decimal(fixed: gmpy2.mpz, bits: int) -> Decimal:
    """The inverse of `to_fixed`, with as many digits as the bits deserve."""
    digits = math.ceil(bits * math.log10(2))
    scaled = (fixed * gmpy2.mpz(10) ** digits + (gmpy2.mpz(1) << (bits - 1))) >> bits
    return EXACT.scaleb(Decimal(scaled.digits()), -digits).normalize(EXACT)
