"""Modules that a release had under another name. Importing the old name gives what it held, from where that now is."""

import importlib
import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# An old module, and the modules that hold its names now. All are below `egoscope`.
MODULES: dict[str, list[str]] = {
    "core.algorithms.auto_phases": ["core.methods.auto.phases"],
    "core.algorithms.auto_pictures": ["core.methods.auto.pictures"],
    "core.algorithms.ledger": ["core.methods.auto.track_record"],
    "core.algorithms.refining": ["core.methods.auto.refining"],
    "core.bridges.calling": ["core.surrogate.calling"],
    "core.bridges.models": ["core.surrogate.libraries", "core.bridges.scores"],
    "core.runs.foreign": ["core.runs.step", "core.bridges.reasons", "core.bridges.released"],
    "core.surrogate.foreign": ["core.surrogate.protocol"],
    "core.surrogate.local": ["core.methods.auto.local_model"],
    "core.problems.formula": ["core.space.grammar.formula"],
    "core.tables.cells": ["core.tables.read.cells"],
    "core.tables.domain": ["core.tables.interpret.domain"],
    "core.tables.editing": ["core.tables.write.editing"],
    "core.tables.goals": ["core.tables.interpret.goals"],
    "core.tables.kinds": ["core.tables.interpret.kinds"],
    "core.tables.layout": ["core.tables.read.layout"],
    "core.tables.meanings": ["core.space.grammar.meanings"],
    "core.tables.numbers": ["core.space.grammar.numbers"],
    "core.tables.portrait": ["core.tables.model_summary"],
    "core.tables.reading": ["core.tables.interpret.reading"],
    "core.tables.relations": ["core.tables.interpret.relations"],
    "core.tables.roles": ["core.tables.interpret.roles", "core.tables.interpret.libraries"],
    "core.tables.states": ["core.tables.interpret.states"],
    "core.tables.table": ["core.tables.read.table"],
    "core.tables.text": ["core.tables.csv_text"],
    "core.tables.workbooks": ["core.tables.read.workbooks", "core.tables.write.workbooks"],
    "core.tables.writing": ["core.tables.write.evaluations", "core.tables.csv_text"],
    "core.surrogate.priced": ["core.methods.auto.lagrangian"],
}

# The names in those modules that changed as well.
NAMES: dict[str, str] = {
    "Account": "SuccessRate",
    "ForeignModel": "Predictions",
    "Insides": "Reasons",
    "Ledger": "TrackRecord",
    "Portrait": "ModelSummary",
    "portrait": "summarise_model",
    "PricedModel": "LagrangianModel",
    "read_ledger": "read_track_record",
}


class _OldNames(MetaPathFinder, Loader):
    def find_spec(self, fullname: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, old = fullname.partition(".")
        return ModuleSpec(fullname, self) if package == "egoscope" and old in MODULES else None

    def exec_module(self, module: ModuleType) -> None:
        for new in MODULES[module.__name__.removeprefix("egoscope.")]:
            held = vars(importlib.import_module(f"egoscope.{new}"))
            vars(module).update({name: value for name, value in held.items() if not name.startswith("__")})
            vars(module).update({old: held[name] for old, name in NAMES.items() if name in held})


def keep_old_names() -> None:
    if not any(isinstance(finder, _OldNames) for finder in sys.meta_path):
        sys.meta_path.append(_OldNames())
