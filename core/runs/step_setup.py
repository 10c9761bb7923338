"""How another optimiser's models and criterion were set up in one step."""

from dataclasses import dataclass

from ..adapters.setups import ModelSetup


@dataclass(frozen=True)
class CriterionSetup:
    """What is known of a criterion's insides. What is not known is empty or None.

    Attributes
    ----------
    name : str
        That of its class.
    reference : float, optional
        The value that it improves on, in the objective's own units and sign.
    heeded : tuple of bool, optional
        For each constraint, whether it takes that into account.
    is_inferred : bool
        Whether these were worked out from its values, and not read from the object or given.
    is_double : bool
        Whether it is known to compute in double precision.
    """

    name: str = ""
    reference: float | None = None
    heeded: tuple[bool, ...] | None = None
    is_inferred: bool = False
    is_double: bool = False


@dataclass(frozen=True)
class Setup:
    """`models` has an entry for each objective and then for each constraint, as far as the optimiser gave models."""

    models: tuple[ModelSetup, ...] = ()
    criterion: CriterionSetup = CriterionSetup()

    def of_model(self, place: int) -> ModelSetup:
        """That of the model in this place, which is empty if nothing is known of it."""
        return self.models[place] if place < len(self.models) else ModelSetup()
