"""Numbers as decimal text, in kernels. A float gets the shortest digits that read back as it, as Python's `repr` does.

The digits come from Giulietti's Schubfach method. It scales the interval of the reals that round to the float by a
power of ten, so that the interval holds at most one multiple of 10, or else a whole number next to the float.
"""

from functools import cache

import numpy as np

from ...kernels.arrays import Array
from ...kernels.jit import step

LONGEST = 25  # characters of one number

_LEAST_POWER, _MOST_POWER = -292, 324
_HALF, _LOW_HALF = np.uint64(32), np.uint64(0xFFFFFFFF)
_ONE, _TEN, _HUNDRED = np.uint64(1), np.uint64(10), np.uint64(100)
_TENS = 10 ** np.arange(19, dtype=np.int64)
_PAIRS = np.frombuffer("".join(f"{pair:02}" for pair in range(100)).encode(), np.uint8)
_ZERO, _POINT, _MINUS, _PLUS, _E = b"0.-+e"


@cache
def powers_of_ten() -> Array:
    """The leading 128 bits of each power that a float needs, rounded up, as a high and a low word."""
    rows = []
    for power in range(_LEAST_POWER, _MOST_POWER + 1):
        shift = 127 - (power * 1741647 >> 19)  # the second term is the floor of the power's logarithm to base 2
        numerator = 10 ** max(power, 0) << max(shift, 0)
        denominator = 10 ** max(-power, 0) << max(-shift, 0)
        rows.append(divmod(-(-numerator // denominator), 2**64))
    return np.array(rows, np.uint64)


@step
def _high_word(a: np.uint64, b: np.uint64) -> np.uint64:
    """The upper 64 bits of a product."""
    low = (a & _LOW_HALF) * (b & _LOW_HALF)
    middle = (a >> _HALF) * (b & _LOW_HALF) + (low >> _HALF)
    other_middle = (a & _LOW_HALF) * (b >> _HALF) + (middle & _LOW_HALF)
    return (a >> _HALF) * (b >> _HALF) + (middle >> _HALF) + (other_middle >> _HALF)


@step
def _scaled(powers: Array, row: int, value: int) -> int:
    """The upper 64 bits of a value times a power of ten, made odd if the rest is not zero."""
    factor = np.uint64(value)
    carried = _high_word(powers[row, 1], factor)
    rest = powers[row, 0] * factor + carried
    return int(np.int64(_high_word(powers[row, 0], factor)) + (rest < carried)) | int(rest > _ONE)


@step
def _shortest(bits: int, powers: Array) -> tuple[int, int]:
    """The digits and the power of ten of a positive float, given by its bits. The digits may end in zeros."""
    fraction, stored_exponent = bits & (2**52 - 1), bits >> 52
    significand = fraction + (2**52 if stored_exponent else 0)
    exponent = max(stored_exponent, 1) - 1075
    is_lopsided = fraction == 0 and stored_exponent > 1  # the float below is nearer than the one above
    power = (exponent * 1262611 - (524031 if is_lopsided else 0)) >> 22  # the floor of a logarithm to base 10
    shift = exponent + (-power * 1741647 >> 19) + 1
    row = -power - _LEAST_POWER

    # In quarters. An odd float does not own the ends of its interval.
    lowest = _scaled(powers, row, (4 * significand - 2 + is_lopsided) << shift) + (significand & 1)
    exact = _scaled(powers, row, (4 * significand) << shift)
    highest = _scaled(powers, row, (4 * significand + 2) << shift) - (significand & 1)
    below = exact >> 2
    tens = int(np.int64(np.uint64(below) // _TEN))
    fits_above = 40 * tens + 40 <= highest
    if tens > 0 and (lowest <= 40 * tens) != fits_above:
        return tens + fits_above, power + 1
    fits_above = 4 * below + 4 <= highest
    if (lowest <= 4 * below) != fits_above:
        return below + fits_above, power
    return below + ((exact & 3) + (below & 1) > 2), power  # the nearer, and at a tie the even one


@step
def _count_digits(value: int) -> int:
    count = 9 if value >= _TENS[8] else 1
    while count < len(_TENS) and value >= _TENS[count]:
        count += 1
    return count


@step
def _put_digits(text: Array, at: int, value: int, count: int) -> int:
    """Write the last `count` digits of a value. Like all that write, it returns where the text then ends."""
    rest, end = np.uint64(value), np.uint64(at + count)
    for _ in range(count >> 1):
        pair = rest % _HUNDRED
        rest //= _HUNDRED
        end -= _ONE + _ONE
        text[end] = _PAIRS[pair + pair]
        text[end + _ONE] = _PAIRS[pair + pair + _ONE]
    if count & 1:
        text[at] = _ZERO + np.int64(rest % _TEN)
    return at + count


@step
def put_whole(text: Array, at: int, value: int) -> int:
    text[at] = _MINUS
    return _put_digits(text, at + (value < 0), abs(value), _count_digits(abs(value)))


@step
def put_float(text: Array, at: int, bits: int, powers: Array, is_bare: bool) -> int:
    """Write a finite float, given by its bits. If it is whole, it ends in ".0" unless it `is_bare`."""
    text[at] = _MINUS
    at += bits < 0
    magnitude = bits & (2**63 - 1)
    digits, power = _shortest(magnitude, powers) if magnitude else (0, 0)
    while digits and np.uint64(digits) % _TEN == 0:
        digits = int(np.int64(np.uint64(digits) // _TEN))
        power += 1
    count = _count_digits(digits)
    n_whole = count + power  # the digits before the point
    is_scientific = not -4 < n_whole <= 16

    exponent = n_whole - 1
    if is_scientific:
        n_whole = 1
    elif n_whole <= 0:  # zeros come first
        count += 1 - n_whole
        n_whole = 1
    elif power >= 0:  # zeros come last
        count = n_whole + (not is_bare)
        digits *= _TENS[power + (not is_bare)]

    end = _put_digits(text, at + 1, digits, count)
    for place in range(at, at + n_whole):
        text[place] = text[place + 1]
    text[at + n_whole] = _POINT
    end -= count == n_whole
    if not is_scientific:
        return end
    text[end] = _E
    text[end + 1] = _MINUS if exponent < 0 else _PLUS
    return _put_digits(text, end + 2, abs(exponent), 2 + (abs(exponent) > 99))
