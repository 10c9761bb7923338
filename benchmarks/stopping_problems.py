"""Design problems from the engineering literature, on which no stopping rule was tuned."""

from egoscope.core import Problem

_SHEAR_1 = "(6000 / (sqrt(2) * x1 * x2))"
_RADIUS = "sqrt(x2^2 / 4 + (x1 + x3)^2 / 4)"
_SHEAR_2 = f"(6000 * (14 + x2 / 2) * {_RADIUS} / (2 * sqrt(2) * x1 * x2 * (x2^2 / 12 + (x1 + x3)^2 / 4)))"

# Each has its objective, its bounds and its constraints.
DESIGNS = {
    "spring": (  # Arora 1989
        "(x3 + 2) * x2 * x1^2",
        [(0.05, 0.2), (0.25, 1.3), (2, 15)],
        [
            "x2^3 * x3 / (71785 * x1^4) >= 1",
            "(4 * x2^2 - x1 * x2) / (12566 * (x2 * x1^3 - x1^4)) + 1 / (5108 * x1^2) <= 1",
            "140.45 * x1 / (x2^2 * x3) >= 1",
        ],
    ),
    "vessel": (  # Sandgren 1990, with any thickness
        "0.6224 * x1 * x3 * x4 + 1.7781 * x2 * x3^2 + 3.1661 * x1^2 * x4 + 19.84 * x1^2 * x3",
        [(0.0625, 6), (0.0625, 6), (10, 200), (10, 200)],
        ["x1 >= 0.0193 * x3", "x2 >= 0.00954 * x3", "pi * x3^2 * x4 + 4 / 3 * pi * x3^3 >= 1296000"],
    ),
    "weld": (  # Ragsdell and Phillips 1976
        "1.10471 * x1^2 * x2 + 0.04811 * x3 * x4 * (14 + x2)",
        [(0.125, 2), (0.1, 10), (0.1, 10), (0.1, 2)],
        [
            f"sqrt({_SHEAR_1}^2 + {_SHEAR_1} * {_SHEAR_2} * x2 / {_RADIUS} + {_SHEAR_2}^2) <= 13600",
            "504000 / (x4 * x3^2) <= 30000",
            "x1 <= x4",
            "64746.022 * (1 - 0.0282346 * x3) * x3 * x4^3 >= 6000",
        ],
    ),
    "truss": (  # Nowacki 1974
        "100 * (2 * sqrt(2) * x1 + x2)",
        [(0.01, 1), (0.01, 1)],
        ["(sqrt(2) * x1 + x2) / (sqrt(2) * x1^2 + 2 * x1 * x2) <= 1", "1 / (x1 + sqrt(2) * x2) <= 1"],
    ),
    "cantilever": (  # Svanberg 1987
        "0.0624 * (x1 + x2 + x3 + x4 + x5)",
        [(1, 10)] * 5,
        ["61 / x1^3 + 37 / x2^3 + 19 / x3^3 + 7 / x4^3 + 1 / x5^3 <= 1"],
    ),
    "column": (  # Rao 1996
        "9.82 * x1 * x2 + 2 * x1",
        [(2, 14), (0.2, 0.8)],
        ["2500 / (pi * x1 * x2) <= 500", "x1 * x2 * (x1^2 + x2^2) >= 47.3"],
    ),
    "compressor": (  # Beightler and Phillips 1976
        "861000 * sqrt(x1) * x2 * x3^(-2/3) / sqrt(x4) + 36900 * x3 + 7.72e8 * x2^0.219 / x1 - 765.43e6 / x1",
        [(20, 50), (1, 10), (20, 50), (0.1, 60)],
        ["(x4 + 1) / x2^2 <= 1"],
    ),
    "band": (  # Hock and Schittkowski 1981, number 71
        "x1 * x4 * (x1 + x2 + x3) + x3",
        [(1, 5)] * 4,
        ["x1 * x2 * x3 * x4 >= 25", "x1^2 + x2^2 + x3^2 + x4^2 = 40 ± 0.005"],
    ),
}


def design_problem(name: str) -> Problem:
    return Problem.from_formulas(*DESIGNS[name])
