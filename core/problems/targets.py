"""Objectives of coming as near as possible to a value."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..support import limits
from ..support.checks import Array, brief, instance, number


@dataclass(frozen=True)
class Target:
    """The objective is the distance of an `outcome` from this `value`. What is modelled is the outcome itself."""

    outcome: str
    value: float

    @property
    def name(self) -> str:
        return f"|{self.outcome} {'+' if self.value < 0 else '−'} {abs(self.value):.12g}|"

    @property
    def outcomes(self) -> list[str]:
        return [self.outcome]

    def __call__(self, x: Array, measured: Mapping[str, float]) -> float:
        return abs(measured[self.outcome] - self.value)


def read_targets(stated: Any) -> list[Target]:
    instance(stated, Mapping, "target", "a dict, such as {'ph': 7.4}", optional=True)
    size = limits.MAGNITUDE
    return [
        Target(name, number(value, f"The target of {brief(name)}", -size, size))
        for name, value in (stated or {}).items()
    ]
