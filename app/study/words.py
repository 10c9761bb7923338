"""What the Study page says."""

import time

import numpy as np

from ...core.drawing.ticks import readable
from ...core.studies import Results
from ...core.studies.measures import quartiles
from ...core.support.wording import count
from .job import StudyJob
from .shelf import KEPT_STUDIES, ShelvedStudy

HEADING = "One run shows how a method thinks, and many show whether it is better"
INTRODUCTION = (
    "A study runs each method on each problem several times. A seed fixes a run's first designs, so with the same "
    "seed all methods start alike. Each run ends after the given number of evaluations."
)
SUMMARY = (
    "A run has solved its problem to 1e-3 if its error is at most that share of the optimal value, or at most 0.001 "
    "where that value is smaller than 1."
)
TESTS = (
    "Runs with the same seed make a pair. Wilcoxon's p is the chance of so clear a difference between two methods "
    "that are equally good. It takes at least six seeds for p to fall below 0.05."
)


def status(job: StudyJob | None) -> str:
    """The sentences beside the progress bar."""
    if job is None:
        return f"Results appear here as the runs finish. Your latest {KEPT_STUDIES} studies are kept, as room allows."
    share = f"{len(job.finished)} of {count(len(job.study.cases), 'run')}"
    if job.is_complete:
        sentences = [f"The study is done, with {share}."]
    elif job.halt.is_set() or not job.running:
        sentences = [f"The study was stopped after {share}.", job.error or "Run it again to go on from there."]
    elif job.queued:
        sentences = [f"The study is waiting for other visitors' studies, after {share}."]
    else:
        sentences = [f"The study is running, and has finished {share}."]
    failed = [result for result in list(job.finished.values()) if result.error]
    if failed:
        sentences.append(
            f"{count(len(failed), 'run')} broke off, which still counts. The first said: {failed[0].error}"
        )
    if not job.shelved:
        sentences.append("The data folder cannot be written, so download the results before you leave.")
    return " ".join(sentences)


def verdict(results: Results, problem: str) -> str:
    """What an error is, which algorithm has the lowest on this problem, and how often it beats each other one."""
    medians = {}
    for _, algorithm, traces in results.groups(problem):
        medians[algorithm] = float(quartiles(np.array([trace.error[-1] for trace in traces])).middle)
    meaning = "A run's error is how far its best feasible result is from the optimal one."
    if results.select(problem)[0].run.problem.several:
        meaning = "A run's error is the share of the best front's hypervolume that its own front lacks."
    lowest = min(medians.values())
    if not np.isfinite(lowest):
        return f"{meaning} On {problem}, no method found a feasible design in more than half of its runs."
    leader, *level = [algorithm for algorithm, median in medians.items() if median == lowest]
    if level:
        return (
            f"{meaning} On {problem}, {_listed([leader, *level])} share the lowest median error, {readable(lowest, 2)}."
        )
    if len(medians) == 1:
        return f"{meaning} On {problem}, {leader} ends with a median error of {readable(lowest, 2)}."

    wins = []
    for other in medians:
        if other != leader:
            test = results.compare(leader, other, problem)
            wins.append(f"{other} with {test.wins} of {count(test.pairs, 'seed')}")
    return (
        f"{meaning} On {problem}, {leader} ends with the lowest median error, {readable(lowest, 2)}. "
        f"It beats {_listed(wins)}."
    )


def title(study: ShelvedStudy) -> str:
    """A study's line in the menu of earlier ones."""
    plan = study.stored.plan
    begun = time.strftime("%d %b %H:%M:%S", time.localtime(study.stored.begun))
    return f"{begun}: {', '.join(plan.algorithms)} on {', '.join(plan.problems)}"


def _listed(parts: list[str]) -> str:
    *others, last = parts
    if not others:
        return last
    return f"{', '.join(others)} and {last}"
