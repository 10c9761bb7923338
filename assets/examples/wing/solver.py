"""A small real solver: the lift, drag and root stress of a straight, tapered, twisted wing.

    python solver.py wing.in

It is Weissinger's method. Each strip of the half wing carries a horseshoe vortex, whose strength is such that the
flow follows the strip at three quarters of its chord. It needs nothing but Python.
"""

import math
import sys
from itertools import pairwise
from typing import NamedTuple

STRIPS = {"coarse": 4, "fine": 48}  # on the half wing
DENSITY = 1.225  # of air, kg/m³
VISCOSITY = 1.46e-5  # of air, m²/s
THICKNESS = 0.12  # of the section, in chords
ZERO_LIFT_ANGLE = -4.0  # of the cambered section, degrees
STALL = 1.5  # the lift coefficient of a strip at which the flow separates


class Strip(NamedTuple):
    """One strip of the right half wing. Lengths are in metres, from the root."""

    inner: float
    outer: float
    middle: float
    chord: float
    angle: float  # of attack, from that of zero lift, in radians


def read_deck(path: str) -> dict[str, str]:
    """The deck's lines "name value". A # starts a comment."""
    deck = {}
    with open(path, encoding="utf-8") as file:
        for line in file:
            words = line.partition("#")[0].split()
            if words:
                deck[words[0]] = words[1]
    return deck


def mesh(wing: dict[str, float], count: int) -> list[Strip]:
    """So many strips of equal width."""
    half_span = wing["span"] / 2
    strips = []
    for inner, outer in pairwise(i / count for i in range(count + 1)):
        middle = (inner + outer) / 2
        chord = wing["chord"] * (1 - (1 - wing["taper"]) * middle)
        angle = math.radians(wing["alpha"] + wing["twist"] * middle - ZERO_LIFT_ANGLE)
        strips.append(Strip(inner * half_span, outer * half_span, middle * half_span, chord, angle))
    return strips


def downwash(strip: Strip, y: float, behind: float) -> float:
    """The downwash of a strip's vortex and its mirror image, per unit strength, so far behind them (Biot-Savart)."""

    def of_corner(sideways: float) -> float:
        return (1 + math.hypot(behind, sideways) / behind) / (4 * math.pi * sideways)

    right = of_corner(y - strip.inner) - of_corner(y - strip.outer)
    left = of_corner(y + strip.outer) - of_corner(y + strip.inner)
    return right + left


def solve_linear(matrix: list[list[float]], right_side: list[float]) -> list[float]:
    """Gauss-Jordan elimination. Each strip's own vortex dominates its row, so no pivoting is needed."""
    rows = [[*row, value] for row, value in zip(matrix, right_side, strict=True)]
    for i in range(len(rows)):
        pivot = [value / rows[i][i] for value in rows[i]]
        for k, row in enumerate(rows):
            rows[k] = [value - row[i] * other for value, other in zip(row, pivot, strict=True)]
        rows[i] = pivot
    return [row[-1] for row in rows]


def analyse(wing: dict[str, float], count: int) -> dict[str, float]:
    """The coefficients of lift and drag, and the bending stress at the root in MPa, on a mesh of so many strips."""
    strips = mesh(wing, count)
    influence = []
    for strip in strips:
        influence.append([downwash(other, strip.middle, strip.chord / 2) for other in strips])
    strengths = solve_linear(influence, [math.sin(strip.angle) for strip in strips])  # divided by the speed

    lift = drag = moment = 0.0  # of the half wing, divided by the dynamic pressure
    for strip, strength in zip(strips, strengths, strict=True):
        area = strip.chord * (strip.outer - strip.inner)
        section_lift = 2 * strength / strip.chord
        if section_lift > STALL:
            raise ArithmeticError(f"the flow separates at y = {strip.middle:.2f} m")
        # The downwash at the wing is half of that far behind it, and tilts the lift backwards.
        far_wake = sum(downwash(other, strip.middle, 1e9) * own for other, own in zip(strips, strengths, strict=True))
        friction = 0.074 / (wing["speed"] * strip.chord / VISCOSITY) ** 0.2  # of a turbulent flat plate
        section_drag = 2 * friction * (1 + 2 * THICKNESS) + 0.006 * (section_lift - 0.4) ** 2
        lift += section_lift * area
        drag += (section_drag + section_lift * far_wake / 2) * area
        moment += section_lift * area * strip.middle

    half_area = wing["span"] / 2 * wing["chord"] * (1 + wing["taper"]) / 2
    pressure = 0.5 * DENSITY * wing["speed"] ** 2
    # The wing box is 0.4 chords wide, and its two skins carry the bending moment.
    section_modulus = (0.4 * wing["chord"]) * (THICKNESS * wing["chord"]) * wing["skin"] / 1000
    stress = wing["load_factor"] * pressure * moment / section_modulus / 1e6
    return {"lift": lift / half_area, "drag": drag / half_area, "stress": stress}


def main(path: str) -> None:
    deck = read_deck(path)
    count = STRIPS[deck.pop("mesh")]
    wing = {name: float(text) for name, text in deck.items()}
    try:
        results = analyse(wing, count)
    except ArithmeticError as error:
        sys.exit(f"No solution: {error}")
    for name, value in results.items():
        print(f"{name} = {value:.10g}")


if __name__ == "__main__":
    main(sys.argv[1])
