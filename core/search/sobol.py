"""Sobol's sequence (1967), with the direction numbers of Joe and Kuo (2008).

These are the points of `scipy.stats.qmc.Sobol(d, scramble=False)`. Every step needs them, and loading `scipy.stats`
would take a third of a program's start.
"""

from functools import cache

import numpy as np

from ..support.checks import Array, frozen

# For each variable after the first: a primitive polynomial, whose bits are its coefficients, and its first numbers m.
# There are as many as a problem may have variables.
_FIRST_NUMBERS = {
    3: (1,),
    7: (1, 3),
    11: (1, 3, 1),
    13: (1, 1, 1),
    19: (1, 1, 3, 3),
    25: (1, 3, 5, 13),
    37: (1, 1, 5, 5, 17),
    41: (1, 1, 5, 5, 5),
    47: (1, 1, 7, 11, 19),
    55: (1, 1, 5, 1, 1),
    59: (1, 1, 1, 3, 11),
    61: (1, 3, 5, 5, 31),
    67: (1, 3, 3, 9, 7, 49),
    91: (1, 1, 1, 15, 21, 21),
    97: (1, 3, 1, 13, 27, 49),
    103: (1, 1, 1, 15, 7, 5),
    109: (1, 3, 1, 15, 13, 25),
    115: (1, 1, 5, 5, 19, 61),
    131: (1, 3, 7, 11, 23, 15, 103),
    137: (1, 3, 7, 13, 13, 15, 69),
    143: (1, 1, 3, 13, 7, 35, 63),
    145: (1, 3, 5, 9, 1, 25, 53),
    157: (1, 3, 1, 13, 9, 35, 107),
    167: (1, 3, 1, 5, 27, 61, 31),
    171: (1, 1, 5, 11, 19, 41, 61),
    185: (1, 3, 5, 3, 3, 13, 69),
    191: (1, 1, 7, 13, 1, 19, 1),
    193: (1, 3, 7, 5, 13, 19, 59),
    203: (1, 1, 3, 9, 25, 29, 41),
    211: (1, 3, 5, 13, 23, 1, 55),
    213: (1, 3, 7, 3, 13, 59, 17),
    229: (1, 3, 1, 3, 5, 53, 69),
    239: (1, 1, 5, 5, 23, 33, 13),
    241: (1, 1, 7, 7, 1, 61, 123),
    247: (1, 1, 7, 9, 13, 61, 49),
    253: (1, 3, 3, 5, 3, 55, 33),
    285: (1, 3, 1, 15, 31, 13, 49, 245),
    299: (1, 3, 5, 15, 31, 59, 63, 97),
    301: (1, 3, 1, 11, 11, 11, 77, 249),
    333: (1, 3, 1, 11, 27, 43, 71, 9),
    351: (1, 1, 7, 15, 21, 11, 81, 45),
    355: (1, 3, 7, 3, 25, 31, 65, 79),
    357: (1, 3, 1, 1, 19, 11, 3, 205),
    361: (1, 1, 5, 9, 19, 21, 29, 157),
    369: (1, 3, 7, 11, 1, 33, 89, 185),
    391: (1, 3, 3, 3, 15, 9, 79, 71),
    397: (1, 3, 7, 11, 15, 39, 119, 27),
    425: (1, 1, 3, 1, 11, 31, 97, 225),
    451: (1, 1, 1, 3, 23, 43, 57, 177),
}


@cache
def sobol(n: int, d: int) -> Array:
    """The first n points of the sequence in the unit cube, as shape (n, d). They are most even if n is a power of two.

    Point i is the exclusive or of the direction numbers that the bits of i's Gray code pick (Antonov and Saleev 1979).
    """
    bits = n.bit_length()
    numbers = [[1] * bits]
    for polynomial in list(_FIRST_NUMBERS)[: d - 1]:
        numbers.append(_numbers(polynomial, bits))

    index = np.arange(n)
    gray_code = index ^ (index >> 1)
    points = np.zeros((n, d), np.int64)
    for bit, m in enumerate(np.transpose(numbers)):
        is_picked = (gray_code >> bit) & 1 == 1
        points[is_picked] ^= m << (bits - 1 - bit)
    return frozen(points / 2**bits)


def _numbers(polynomial: int, count: int) -> list[int]:
    """The numbers m of one variable, by the recurrence in section 2 of Joe and Kuo's paper."""
    degree = polynomial.bit_length() - 1
    m = list(_FIRST_NUMBERS[polynomial])
    while len(m) < count:
        following = m[-degree]
        for back in range(1, degree + 1):
            if (polynomial >> (degree - back)) & 1:
                following ^= m[-back] << back
        m.append(following)
    return m[:count]
