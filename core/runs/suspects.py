"""Results that are likelier a slip of the pen than the truth. The models do without them until they are confirmed.

The few results that stand apart are set aside, and a model is fitted to the others. Bayes's rule then weighs three
accounts of each odd one: it is true, it is a slip for a value that the model expects, or it is no result at all.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy

from ..problems.evaluations import Evaluations, Suspect
from ..problems.results_table import ResultsTable
from ..space import Space
from ..support.checks import Array, Indices
from ..support.threads import one_blas_thread
from ..surrogate import Kriging
from ..surrogate.estimation import TUNING_DESIGNS, is_constant
from ..surrogate.selection import fit_likeliest

LEAST_RESULTS = 6  # fewer cannot show what is usual
_LEAST_TO_PREDICT = 8  # results, for each to be predicted from the others
SLIP = 0.002  # the chance of each kind of slip in a result
# One result in a thousand is a wild number, such as a code for a crash, of any size over six powers of ten.
WILD = 0.001 / math.log(1e6)  # the chance for each factor of e in its size
ODDS = 20  # that a slip must have against the result being true
_FREEDOM = 4  # of the Student's t that true results follow round a prediction: models do get surprised
_LEAST_DOUBT = 0.1  # of the others' standard deviation, however sure a model is
_APART = 0.25  # of the others' range: a result beyond such a gap is odd
_ODD = 3.0  # σ: a result so far from what the others predict is odd too
_NEIGHBOUR = 0.15  # on the unit cube: two odd results this near, and alike, bear each other out


class _Slip(NamedTuple):
    """One way in which a value may have been mistyped.

    If the slip shrank numbers tenfold, then a range of typed values stands for a range of meant ones that is ten times
    as wide, and so ten times as likely. That factor is its `stretch`.
    """

    meant: float
    stretch: float
    words: str


def screened(table: ResultsTable) -> Evaluations:
    """The results, without the values of the suspect ones."""
    data = table.data
    quantities = table.problem.quantities
    if not table.problem.is_measured or len(data) < LEAST_RESULTS:
        return data
    suspects: list[Suspect] = []
    for name in quantities.names:
        y = np.array([row.measured.get(name) for row in data.rows], float)
        crashed_rows = [crash.row for crash in data.suspects if crash.outcome == name]
        y[crashed_rows] = np.nan
        confirmed_values = y[[row.confirmed for row in data.rows]]
        with one_blas_thread():
            found = _suspects(quantities.space, data, y, name)
            suspects += [suspect for suspect in found if suspect.value not in confirmed_values]
    return data.withholding(suspects, quantities)


def _suspects(space: Space, data: Evaluations, y: Array, name: str) -> Iterator[Suspect]:
    """The values of the outcome `name`, shape (n,), that a slip explains far better than a model of the others."""
    x = data.x
    known = np.flatnonzero(~np.isnan(y))
    if len(known) < LEAST_RESULTS or is_constant(y[known]):
        return
    odd = known[_odd_rows(space, x[known], y[known])]
    others = np.setdiff1d(known, odd)
    if len(odd) == 0 or is_constant(y[others]):
        return
    model = fit_likeliest(x[others], y[others], space, kernel="matern52", transform="auto", noise="measured")
    transform = model.transform
    least_scale = _LEAST_DOUBT * transform.forward(model.y).std()
    unit = space.to_unit(x[odd])
    points = space.embedded(unit)
    means, sigmas = model.modelled(unit)

    for row, point, mean, sigma in zip(odd.tolist(), points, means, sigmas, strict=True):
        value = float(y[row])
        expected = float(transform.backward(np.array(mean)))
        is_alike = np.abs(y[odd] - value) < 0.5 * abs(value - expected)
        is_near = np.linalg.norm(points - point, axis=1) < _NEIGHBOUR
        if (is_alike & is_near).sum() > 1:  # it was seen twice
            continue

        # How likely the typed value is by each account. The transform's slope brings a density back to its units.
        slips = _slips(value)
        readings = np.array([value, *(slip.meant for slip in slips)])
        scale = max(math.sqrt(sigma**2 + model.noise), least_scale)
        densities = scipy.stats.t.pdf(transform.forward(readings), _FREEDOM, mean, scale) * transform.slope(readings)
        if_true = densities[0]
        if_slipped = SLIP * densities[1:] * [slip.stretch for slip in slips]
        if_wild = _wild_density(value, model.y)

        if slips and if_slipped.max() > max(if_wild, ODDS * if_true):
            slip = slips[if_slipped.argmax()]
            yield Suspect(row, name, value, expected, slip.meant, slip.words, data.rows[row].id)
        elif if_wild > ODDS * if_true:
            yield Suspect(row, name, value, expected, None, "", data.rows[row].id)


def _wild_density(value: float, others: Array) -> float:
    """The density of wild numbers at `value`. It is 0 unless that lies beyond the others by more than their range."""
    beyond = max(value - others.max(), others.min() - value)
    if value != 0 and beyond > np.ptp(others):
        return WILD / abs(value)
    return 0.0


def _odd_rows(space: Space, x: Array, y: Array) -> Indices:
    """The few rows that stand apart at either end, and of the rest the worst predicted, if it is far off."""
    order = np.argsort(y, kind="stable")
    is_odd = np.zeros(len(y), bool)
    # At each end two may be odd, and one more for every 30 results, so long as most are left to say what is usual.
    most = max(min(2 + len(y) // 30, (len(y) - 4) // 3), 1)
    for ranked in (order, order[::-1]):
        for count in range(1, most + 1):
            gap = abs(y[ranked[count]] - y[ranked[count - 1]])
            usual_range = abs(y[ranked[-1 - most]] - y[ranked[count]])  # without those at the other end
            is_odd[ranked[:count]] |= gap > _APART * usual_range

    rest = np.flatnonzero(~is_odd)
    if _LEAST_TO_PREDICT <= len(rest) <= TUNING_DESIGNS and not is_constant(y[rest]):
        model = Kriging.fit(x[rest], y[rest], "matern52", bounds=space, noise="fit", priors=True)
        misses = np.abs(model.leave_one_out().residuals)
        is_odd[rest[misses.argmax()]] = misses.max() > _ODD
    return np.flatnonzero(is_odd)


def _slips(value: float) -> list[_Slip]:
    """The usual slips that would have given this value."""
    if value == 0:
        return []
    slips = []
    for power in (-1, 1, -2, 2, -3, 3):
        factor = 10.0**power
        slips.append(_Slip(float(f"{value * factor:.12g}"), factor, "its decimal point misplaced"))
    slips.append(_Slip(-value, 1.0, "the wrong sign"))

    digits, exponent = f"{abs(value):.11e}".replace(".", "").split("e")
    first = digits[0]
    second = digits[1]
    if second not in (first, "0"):
        swapped = float(f"{second}.{first}{digits[2:]}e{exponent}")
        slips.append(_Slip(math.copysign(swapped, value), 1.0, "two digits swapped"))
    return slips
