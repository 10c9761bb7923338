"""Lines that each name a variable and say what it is."""

import re
from collections.abc import Mapping

from ..space.variables import Plain, Variable
from ..support.checks import brief, instance
from .meanings import describe, quoted, read_meaning, split, unquoted

_BETWEEN = re.compile(
    r"""
    (?P<left> [^<≤:]{1,99}? )    (?: <=? | ≤ )
    (?P<name> [^<≤=:]{1,200}? )  (?: <=? | ≤ )
    (?P<right> [^<≤=:] [^<≤:]* )
    """,
    re.VERBOSE,
)
_NAME_ENDS = (r":\s", ":", "=", r"\sin\s|∈")  # a name ends at the first of these that its line has


def lines(text: str) -> list[str]:
    """The lines of a text that hold anything, without the spaces round them."""
    return [line.strip() for line in text.splitlines() if line.strip()]


def read_declarations(text: str, *, several: bool = True) -> dict[str, str]:
    """Each name's words, from lines such as "x: 0 to 1", "x in [0, 1]" and "0 <= x <= 1".

    With `several`, "x, y: 0 to 1" declares both. Without, a name may hold a comma, as a table's column can.
    """
    stated: dict[str, str] = {}
    for line in lines(text):
        names, words = _names_and_words(line)
        for name in map(unquoted, split(names, ",") if several else [names]):
            if not name or name in stated:
                raise ValueError(f"State each variable once, as in 'temp: 60 to 120 step 5', not {brief(line)}.")
            stated[name] = words
    return stated


def _names_and_words(line: str) -> tuple[str, str]:
    """A line's names, and what it says of them. Both are empty if the line has no known form."""
    rising = _BETWEEN.fullmatch(line)
    if rising:
        return rising["name"].strip(), f"{rising['left'].strip()} to {rising['right'].strip()}"
    falling = _BETWEEN.fullmatch(line.replace(">", "<").replace("≥", "≤"))
    if falling:
        return falling["name"].strip(), f"{falling['right'].strip()} to {falling['left'].strip()}"
    for mark in _NAME_ENDS:
        names, *rest = split(line, mark)
        if rest:
            words = re.sub(mark, "", line[len(names) :], count=1, flags=re.IGNORECASE)
            return names, words.strip()
    return "", ""


def read_variables(text: str, notes: list[str] | None = None) -> dict[str, Variable | Plain]:
    """Variables for `Problem.over`, from one line each, as they are typed on the pages and the command line.

    The list `notes` receives a line for each text that could have been read in another way.

    Examples
    --------
    >>> read_variables("heat: 60 to 120 step 5")
    {'heat': Real(low=60.0, high=120.0, step=5.0)}
    """
    instance(text, str, "text", "a text with one variable a line")
    instance(notes, list, "notes", "a list", optional=True)
    declared = {}
    for name, words in read_declarations(text).items():
        meaning = read_meaning(name, words, notes)
        if not (meaning.ends or meaning.levels or meaning.step or meaning.when):  # such as "kernel: linear"
            meaning = read_meaning(name, f"one of {words}")
            if notes is not None:
                notes.append(f"{name}: {brief(words)} has no range, so it was read as {describe(meaning.built())}.")
        try:
            declared[name] = meaning.built()
        except ValueError as error:
            raise ValueError(f"In {brief(f'{name}: {words}')}: {error}") from None
    return declared


def write_variables(declared: Mapping[str, Variable | Plain]) -> str:
    """The lines from which `read_variables` gives these variables again."""
    return "\n".join(f"{quoted(name)}: {describe(one, exact=True)}" for name, one in declared.items())


def read_bounds(text: str) -> dict[str, tuple[float, float]]:
    """Each name's lower and upper bound, from lines that each give a range and nothing else."""
    bounds = {}
    for name, words in read_declarations(text, several=False).items():
        meaning = read_meaning(name, words)
        if not meaning.ends or meaning.step or meaning.log or meaning.when or meaning.kind != "real":
            raise ValueError(f"The bounds of {brief(name)} must be two numbers, as in '0 to 90', not {brief(words)}.")
        bounds[name] = meaning.ends
    return bounds
