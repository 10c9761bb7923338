"""Writes reference.md from the catalogue and the registry: python docs/reference.py."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from egoscope.core import algorithm_names, get_algorithm, get_problem, problem_names
from egoscope.core.algorithms.options import STOPPING, model_options


def section(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *([f"`{name}`", *rest] for name, *rest in rows)]
    cells = ([str(cell).replace("|", r"\|").replace("*", r"\*") for cell in line] for line in lines)
    return f"\n## {title}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in cells)


def page() -> str:
    algorithms, columns = (
        list(map(get_algorithm, algorithm_names(several=True))),
        ["Option", "Default", "Values", "Meaning"],
    )
    own = [[*o.row(), f"`{a.name}`"] for a in algorithms for o in a.own_options if o not in model_options()]
    problems = [get_problem(name) for name in [*problem_names(several=True), "airfoil"]]
    return "".join(
        [
            "# Methods, options and problems\n\nAn option is a keyword of `Run`, a flag such as `--stop-ei`, a "
            "parameter of a link, and a field on the page.\nThe dashboard's gallery and `egoscope list NAME` also say "
            "what each problem teaches. `python docs/reference.py` writes this page.\n",
            section(
                "Algorithms",
                ["Name", "Source", "Constraints", "Idea"],
                ([a.name, a.source, "yes" if a.constraints else "no", a.idea] for a in algorithms),
            ),
            section("Options of one algorithm", [*columns, "Of"], own),
            section("Options of every Kriging method", columns, (option.row() for option in model_options())),
            section("Stopping rules", columns, (option.row() for option in STOPPING)),
            section(
                "Problems",
                [
                    "Name",
                    "Variables",
                    "Objectives",
                    "Constraints",
                    "Source",
                    "Where it differs from its source",
                ],
                ([p.name, p.d, len(p.objectives), p.n_constraints, p.about.source, p.about.caveat] for p in problems),
            ),
        ]
    )


if __name__ == "__main__":
    Path(__file__).with_suffix(".md").write_text(page(), encoding="utf-8")
