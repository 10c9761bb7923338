"""What `auto` solves: python -m benchmarks.auto [--peers].

Alone: the whole catalogue from auto's own first design, as it is and disguised. With --peers: the 1D and 2D
problems, from the same initial designs as the peers. A run ends once it is solved to 1e-5.
"""

import argparse

import numpy as np

from egoscope.core import Problem, Run, get_problem

from .common import continuous, drawable, in_parallel, print_table
from .peers import PEERS


def disguised(problem: Problem, seed: int) -> Problem:
    """Each variable shifted, stretched and perhaps mirrored, f shifted and rescaled, and the box widened
    or narrowed round the optimum, so that it moves relative to the box too."""
    rng = np.random.default_rng([seed, 7])
    stretch = 10 ** rng.uniform(-3, 3, problem.d) * rng.choice([-1, 1], problem.d)
    shift, scale = rng.uniform(-5, 5, problem.d) * stretch, 10 ** rng.uniform(-4, 4)
    optimum = problem.about.x_opt[0][:, None]
    bounds = optimum + (problem.bounds - optimum) * rng.uniform(0.75, 1, (problem.d, 2))
    twin = Problem(
        lambda x: scale * (problem.f((x - shift) / stretch) + 100),
        np.sort(bounds * stretch[:, None] + shift[:, None]),
        [lambda x, g=g: g((x - shift) / stretch) for g in problem.constraints],
        problem.tolerance,
    )
    twin.original_f = lambda f: f / scale - 100
    return twin


def cost(
    name: str, who: str, seed: int, budget: int, initial: int | None, disguise: bool = False
) -> tuple[float, float]:
    """The evaluations needed to solve to 1e-3 and to 1e-5, or infinity."""
    plain = get_problem(name)
    problem = disguised(plain, seed) if disguise else plain
    f_opt = plain.about.f_opt
    run = Run(problem, "auto", seed, initial)
    run.step()

    def errors() -> np.ndarray:
        best = problem.original_f(run.data.best_so_far) if disguise else run.data.best_so_far
        return (best - f_opt) / max(1, abs(f_opt))

    while len(run.x) < budget and not errors()[-1] <= 1e-5:
        try:
            x = (
                PEERS[who](problem.bounds, run.x, run.f, run.g, 1000 * seed + len(run.x))
                if who in PEERS
                else run.ask().designs
            )
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException:  # a peer that breaks down, Rust panics included, gets a random design and goes on
            if who not in PEERS:
                raise
            x = problem.space.from_unit(np.random.default_rng([seed, len(run.x)]).random(problem.d))
        run.evaluate(x)
    return tuple(float(hit.argmax() + 1) if hit.any() else np.inf for hit in (errors() <= 1e-3, errors() <= 1e-5))


def alone(seeds: int) -> None:
    names, rows = continuous(), []
    for disguise in (False, True):
        cases = [(name, "auto", seed, 100, None, disguise) for name in names for seed in range(seeds)]
        solved = np.isfinite(np.reshape(in_parallel(cost, cases), (len(names), seeds, 2))[..., 1])
        misses = ", ".join(f"{name} {row.sum()}" for name, row in zip(names, solved, strict=True) if not row.all())
        rows.append(["disguised" if disguise else "as they are", f"{solved.mean():.1%}", misses])
    print_table(["problems", "solved", f"not always solved (runs solved of {seeds})"], rows)


def against_peers(seeds: int) -> None:
    rows = []
    for who in ["auto", *PEERS]:
        costs = np.array(
            in_parallel(
                cost, [(name, who, seed, 60, 5 * get_problem(name).d) for name in drawable() for seed in range(seeds)]
            )
        )
        rows.append([who, *(f"{np.mean(costs[:, k] <= n):.0%}" for k in (0, 1) for n in (30, 60))])
        print(rows[-1], flush=True)
    print_table(["", "1e-3 at 30", "1e-3 at 60", "1e-5 at 30", "1e-5 at 60"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", action="store_true")
    parser.add_argument("--seeds", type=int)
    arguments = parser.parse_args()
    against_peers(arguments.seeds or 3) if arguments.peers else alone(arguments.seeds or 4)
