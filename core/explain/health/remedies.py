"""What to do about each finding, in the terms of the library that took the step."""

from enum import Enum, auto
from typing import NamedTuple

from ...adapters.models import BOTORCH, SKLEARN, SMT, OutsideModel
from ...runs.authorship import AX, BAYES_OPT, OPTUNA, SKOPT
from ...runs.step import Step
from ...surrogate.protocol import OWN, HasLengthScales, Surrogate


class _Measure(Enum):
    """What a loop may have in place already."""

    SCALED = auto()
    INPUT_TRANSFORM = auto()
    STANDARDISED = auto()
    WARPED = auto()
    FITTED = auto()
    STATED_NOISE = auto()
    LOGARITHM = auto()
    DOUBLE = auto()
    NOISY_EI = auto()
    NO_BETA = auto()


class _Unless(NamedTuple):
    """A sentence of a remedy, which is left out if its measure is in place."""

    measure: _Measure
    sentence: str


# A step's criterion, its model and its loop may each be of another library.
_OF_THE_CRITERION = (
    "missed-peak",
    "flat",
    "underflow",
    "direction",
    "twins",
    "weak-member",
    "reference",
    "constraint-ignored",
)
_OF_THE_MODEL = ("no-signal", "oversmoothed", "stale", "outlier")

_WILD_RESULT = (
    "If it is a slip or a failed run's code, leave it out. If it is real, model the logarithm or the ranks of the "
    "results, or cap it at the worst usual one."
)

# By the name of a finding, and then by library. The entry "" is for a library that has none of its own.
_REMEDIES: dict[str, dict[str, str | tuple[str | _Unless, ...]]] = {
    "reference": {
        "": "At every step, take the value to beat anew as the best of the feasible results, in the model's units.",
        BOTORCH: "At every step, set best_f to the best objective among the feasible rows, as in "
        "objective(Y)[(G <= 0).all(-1)].max(). qLogNoisyExpectedImprovement needs no best_f.",
    },
    "misaligned": {
        "": "Keep each result with its design. Workers finish in any order, so do not collect results as they come, "
        "and do not sort or filter one list without the other. To be sure, evaluate a marked design again.",
        AX: "Give complete_trial the index that get_next_trials gave with those parameters. To be sure, evaluate a "
        "marked design again.",
        OPTUNA: "Give study.tell the trial whose parameters were evaluated. To be sure, evaluate a marked design "
        "again.",
    },
    "constraint-ignored": {
        "": "Multiply the criterion by each constraint's probability of holding, Φ(−mean / σ), and improve on the best "
        "feasible result.",
        BOTORCH: "Model each constraint as a further output, and give the criterion one callable for each, as in "
        "constraints=[lambda Z: Z[..., 1]]. Take best_f from the feasible rows.",
    },
    "disagreement": {
        "": "Check that the criterion is built from this model, with its σ and not its variance, and with each "
        "constraint's own limit. If it is meant only to explore, nothing is wrong.",
    },
    "stale": {
        "": "Fit the model on all results at every step, before the criterion is built from it.",
        BOTORCH: "Build a new SingleTaskGP(train_X, train_Y) at every step and call fit_gpytorch_mll, or use "
        "model.condition_on_observations. Then build the acquisition function anew.",
        SKLEARN: "Call model.fit(X, y) inside the loop, after the new rows are appended.",
        SMT: "Call set_training_values(xt, yt) and train() inside the loop, after the new rows are appended.",
    },
    "units": {
        "": "Scale in one place only. If the model is fitted on the unit cube, wrap it and the criterion in functions "
        "that scale their designs, and map the choice back with lower + choice * (upper - lower).",
        BOTORCH: (
            _Unless(_Measure.INPUT_TRANSFORM, "Give the model input_transform=Normalize(d, bounds=bounds)."),
            "With an input transform, use real units everywhere.",
            "Without one, call normalize(X, bounds) before every call of the model.",
            "Then call unnormalize(candidate, bounds) once after.",
        ),
        SKLEARN: (
            _Unless(_Measure.INPUT_TRANSFORM, "Fit make_pipeline(MinMaxScaler(), regressor)."),
            "With a pipeline, fit and search in real units.",
            "If you scale by hand, call the scaler's transform before predict, and inverse_transform on the choice.",
        ),
        SMT: "SMT scales its inputs itself: give set_training_values and predict_values real units throughout.",
    },
    "twins": {
        "": "Choose one design at a time, and before the next, refit with each chosen one at its predicted mean.",
        BOTORCH: (
            "Ask for the batch with optimize_acqf(q=q, sequential=True).",
            "If you call it once for each design, pass the earlier ones to set_X_pending.",
            _Unless(_Measure.NOISY_EI, "Use qLogNoisyExpectedImprovement."),
        ),
        AX: "Ask for the batch with get_next_trials(max_trials=q), and leave its trials running until results come.",
        OPTUNA: "Pass constant_liar=True to TPESampler, so that running trials keep others away.",
        SKOPT: "Ask for the batch with ask(n_points=q, strategy='cl_min'): ask() gives one design until it is told.",
        BAYES_OPT: "Wrap the acquisition function in acquisition.ConstantLiar.",
    },
    "weak-member": {
        "": "Choose the designs one after another, each as the peak of the criterion given the earlier ones.",
        BOTORCH: (
            "Pass sequential=True to optimize_acqf, and raise raw_samples and num_restarts.",
            _Unless(_Measure.LOGARITHM, "Use the qLog form of the criterion, which keeps a slope for every member."),
        ),
        AX: "Ask for fewer trials at a time, or raise raw_samples in the generator's optimizer_kwargs.",
    },
    "constraint-sign": {
        "": "Feasible means g ≤ 0, so its probability is Φ(−mean / σ). Negate the constraint in your criterion; or, if "
        "yours is met at 0 and above, negate what you pass as constraints.",
        BOTORCH: "A callable in constraints= is met where it is negative, and constraints={i: (None, 0.0)} means at "
        "most 0. optimize_acqf's inequality_constraints go the other way.",
        AX: "Check the direction of each of outcome_constraints, as in 'g <= 0'.",
        OPTUNA: "Optuna counts a constraint as met when it is at most 0: negate the value that you report.",
        BAYES_OPT: "Check lb and ub of the NonlinearConstraint: at most 0 is lb=-np.inf, ub=0.",
    },
    "outlier": {
        "": _WILD_RESULT,
        OWN: "If it is a slip, delete that design. If it is real, set transform to signed-log, or switch to auto.",
        BOTORCH: (
            "If it is a slip, drop its row from train_X and train_Y.",
            "If it is real, use RobustRelevancePursuitSingleTaskGP.",
            _Unless(_Measure.WARPED, "Or use outcome_transform=Log() or Bilog()."),
        ),
        SKLEARN: "If it is a slip, drop its row before fit. If it is real, fit on np.log(y), or on "
        "PowerTransformer().fit_transform(y).",
        SMT: "If it is a slip, drop its row before set_training_values. If it is real, train on np.log(yt).",
        AX: "If it is a failed run, report it with mark_trial_failed, and not as a number.",
        OPTUNA: "For a failed run, raise optuna.TrialPruned or return NaN, and not a huge number.",
    },
    "missed-peak": {
        "": "Score many more candidates, some of them close to the best designs, and climb from several of the best.",
        OWN: "Set search to fast or two-step-de, or evaluate at the higher peak yourself.",
        BOTORCH: (
            "In optimize_acqf, raise raw_samples and num_restarts, and check that its bounds are these.",
            "Pass it options={'sample_around_best': True}.",
            _Unless(_Measure.LOGARITHM, "Prefer the Log form of a criterion."),
        ),
        AX: "Raise raw_samples and num_restarts in the generator's optimizer_kwargs, or add the higher peak "
        "yourself with attach_trial.",
        OPTUNA: "GPSampler's search has no public settings. Add the higher peak yourself with study.enqueue_trial.",
        SKOPT: "Raise n_points and n_restarts_optimizer, and set acq_optimizer='lbfgs'.",
        BAYES_OPT: "Raise n_random and n_smart in the acquisition function's suggest, or add the higher peak "
        "yourself with optimizer.probe.",
    },
    "flat": {
        "": "Maximise the logarithm of the criterion, computed directly as by egoscope's log_expected_improvement. "
        "Check that the value to beat is in the model's units and sign.",
        OWN: "Check that f responds to the variables. If your own formula underflows, take its logarithm.",
        BOTORCH: (
            _Unless(_Measure.LOGARITHM, "Use LogExpectedImprovement or qLogNoisyExpectedImprovement."),
            _Unless(_Measure.DOUBLE, "Compute in torch.float64."),
            "Check that best_f is in the units and sign of the model's posterior.",
        ),
        AX: (
            _Unless(_Measure.NOISY_EI, "Use the default, qLogNoisyExpectedImprovement, as botorch_acqf_class."),
            "Check that the metrics respond to the parameters.",
        ),
        SKOPT: "Lower xi, which is in the objective's own units, or set acq_func='LCB'.",
        BAYES_OPT: "Lower xi, which is in the target's own units, or use acquisition.UpperConfidenceBound.",
    },
    "underflow": {
        "": "Check that the value to beat is in the model's units and sign. If it is, the search may be finished.",
        OWN: "Stop here, or try a Matérn kernel if you distrust the model's confidence.",
        BOTORCH: "Check that best_f is in the units and sign of the model's posterior. If it is, the search may be "
        "finished.",
    },
    "direction": {
        "": "Check the signs: a criterion must be larger where a design is better. egoscope takes lower results as "
        "better, unless you pass maximise=True with the step.",
        OWN: "Every f is minimised inside, so a criterion must rise as m falls. Negate m in your formula.",
        BOTORCH: "BoTorch maximises. To minimise, pass maximize=False to an analytic criterion, with best_f=Y.min(), "
        "or train on −Y. If the results are to rise, pass maximise=True to examine.",
        AX: "Ax maximises an objective unless its name has a minus, as in configure_optimization(objective='-loss').",
        OPTUNA: "Check the direction that create_study was given.",
        SKOPT: "scikit-optimize minimises. Return minus the quantity to maximise it, and keep kappa positive.",
        BAYES_OPT: "BayesianOptimization maximises. Return minus the quantity to minimise it, and let base_acq rise "
        "with the mean.",
    },
    "no-signal": {
        "": "Scale every variable to the unit interval before fitting, and keep length scales above the gaps between "
        "designs.",
        OWN: "Unset θ if you fixed it. Otherwise add designs, or switch to auto, whose priors steady the fit.",
        BOTORCH: (
            _Unless(_Measure.SCALED, "Give the model input_transform=Normalize(d, bounds=bounds)."),
            _Unless(_Measure.FITTED, "Call fit_gpytorch_mll."),
            "Add designs, or give the kernel a lengthscale_prior that favours longer ones.",
        ),
        SKLEARN: (
            _Unless(_Measure.SCALED, "Put a MinMaxScaler before the regressor in a Pipeline."),
            "Start each length_scale near its variable's range, with length_scale_bounds to match.",
            "Raise n_restarts_optimizer.",
        ),
        SMT: "Lower theta0 and the upper end of theta_bounds, and raise n_start.",
        SKOPT: "Raise the kernel's lower length_scale_bounds or n_initial_points, and give a variable that spans "
        "decades prior='log-uniform'.",
        BAYES_OPT: "Its kernel has one length scale for all variables, in their own units. Make all pbounds (0, 1), "
        "and scale them back inside your function.",
        OPTUNA: "Raise n_startup_trials, and pass log=True for a variable that spans decades.",
        AX: "Raise initialization_budget, and set scaling='log' for a parameter that spans decades.",
    },
    "oversmoothed": {
        "": "Lower the noise variance or its upper bound, standardise the results, and start the fit from shorter "
        "length scales.",
        OWN: "Lower the stated noise, or set noise to auto. If the results do scatter this much, repeat some designs.",
        BOTORCH: (
            "train_Yvar is a variance, in the squared units of train_Y.",
            _Unless(_Measure.STATED_NOISE, "State it if you know it."),
            _Unless(_Measure.STANDARDISED, "Use outcome_transform=Standardize(m)."),
            _Unless(_Measure.SCALED, "Give the model input_transform=Normalize(d, bounds=bounds)."),
            _Unless(_Measure.FITTED, "Call fit_gpytorch_mll."),
        ),
        SKLEARN: (
            "Lower alpha or WhiteKernel's noise_level_bounds, and raise n_restarts_optimizer.",
            _Unless(_Measure.STANDARDISED, "Set normalize_y=True."),
        ),
        SMT: "Lower noise0 and nugget, or set eval_noise=False.",
        SKOPT: "Pass noise=1e-10 if the function is exact. The default, 'gaussian', fits the noise.",
        BAYES_OPT: "Lower alpha with optimizer.set_gp_params(alpha=1e-6).",
        OPTUNA: "Pass deterministic_objective=True to GPSampler if the function is exact.",
        AX: "Report each result as (mean, sem), with a sem of 0 if it is exact.",
    },
    "mismatch": {
        "": "Give examine the results as the model saw them, with maximise to suit, or pass a function that turns "
        "the model's mean and σ back.",
    },
    "boundary": {
        "": "σ is largest on the walls, so a search that prizes it goes there. Explore less, lengthen the length "
        "scales, or narrow the bounds. Check that designs are not being clipped to them.",
        OWN: "Switch to auto, which refines the best design, or narrow the bounds.",
        BOTORCH: (
            _Unless(_Measure.NO_BETA, "Lower UpperConfidenceBound's beta or use qLogNoisyExpectedImprovement."),
            "Check that candidates are unnormalised once, and not clipped, or narrow the bounds.",
        ),
        SKOPT: "Lower kappa or xi, or narrow the dimensions.",
        BAYES_OPT: "Lower kappa or xi, set exploration_decay, or narrow pbounds.",
        OPTUNA: "Narrow the ranges of suggest_float, raise n_startup_trials, or try TPESampler.",
        AX: "Narrow the parameters' bounds, or raise initialization_budget.",
    },
    "infeasible": {
        "": "Carry on. If the violation stops falling, check the constraints' signs, or widen the bounds.",
        OPTUNA: "Optuna counts a constraint as met when it is at most 0. Check the signs, or widen the ranges.",
    },
    "piling": {
        "": "The search has converged there. Stop, or make the criterion explore more.",
        OWN: "The search has converged there. Stop, or switch to auto, which leaves a finished basin.",
        SKOPT: "The search has converged there. Stop, or raise xi or kappa.",
        BAYES_OPT: "The search has converged there. Stop, or raise xi or kappa.",
        OPTUNA: "Optuna's samplers may repeat a trial. Stop, or return the earlier value without evaluating again.",
    },
    "stall": {
        "": "If the constraints are exact, set constraint_noise to 0. If they are noisy, allow a larger tolerance."
    },
    "theta": {"": "Add designs, set noise to fit, or fix θ by hand."},
    "nugget": {"": "Unset the nugget, state a noise variance, or use a Matérn kernel."},
    "residuals": {"": "Use a Matérn kernel, a transform or fitted noise."},
}

# For a model that is no Gaussian process, whatever its library.
_WITHOUT_LENGTH_SCALES = {
    "no-signal": "Add designs, or use a model that varies smoothly between them, such as a Gaussian process.",
    "oversmoothed": "Add designs, or use a model that follows the results more closely. A forest does with "
    "min_samples_leaf=1 and without bootstrap, as ExtraTreesRegressor has them.",
    "outlier": _WILD_RESULT,
}


def remedy_for(name: str, step: Step, place: int = 0) -> str:
    """The remedy for the finding of this name, in the terms of the library whose part of the step is at fault.

    `place` is that of the model at fault. What the loop is known to do already is left out.
    """
    model = step.objective
    if name in _WITHOUT_LENGTH_SCALES and model and step.model_origin.decided and not _is_gaussian_process(model):
        return _WITHOUT_LENGTH_SCALES[name]
    if name in _OF_THE_CRITERION:
        library = step.author.criterion_library
    elif name in _OF_THE_MODEL and model:
        library = model.library
    else:
        library = step.author.library
    remedy = _REMEDIES[name].get(library, _REMEDIES[name][""])
    if isinstance(remedy, str):
        return remedy
    in_place = _measures_in_place(step, place)
    sentences = []
    for part in remedy:
        if isinstance(part, str):
            sentences.append(part)
        elif not in_place[part.measure]:
            sentences.append(part.sentence)
    return " ".join(sentences)


def _measures_in_place(step: Step, place: int) -> dict[_Measure, bool]:
    model = step.author.setup.of_model(place)
    criterion = step.author.setup.criterion
    return {
        _Measure.SCALED: model.has_scaled_inputs or "Normalize" in model.input_transforms,
        _Measure.INPUT_TRANSFORM: bool(model.input_transforms),
        _Measure.STANDARDISED: model.is_standardised,
        _Measure.WARPED: bool({"Log", "Bilog", "Power"} & set(model.outcome_transforms)),
        _Measure.FITTED: model.is_fitted,
        _Measure.STATED_NOISE: model.has_stated_noise,
        _Measure.LOGARITHM: bool(step.criterion and step.criterion.log),
        _Measure.DOUBLE: criterion.is_double,
        _Measure.NOISY_EI: criterion.name == "qLogNoisyExpectedImprovement",
        _Measure.NO_BETA: bool(criterion.name) and "ConfidenceBound" not in criterion.name,
    }


def _is_gaussian_process(model: Surrogate) -> bool:
    if isinstance(model.of_outcome, OutsideModel):
        return model.of_outcome.has_length_scales
    return isinstance(model.of_outcome, HasLengthScales)
