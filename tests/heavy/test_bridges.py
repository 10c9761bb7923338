"""BoTorch, Ax and Optuna's GPSampler, run for real."""

import numpy as np
import pytest

from egoscope.core import Problem, Recorder, Run, examine, health_checks, run_from
from egoscope.core.runs.authorship import Origin

torch, botorch = pytest.importorskip("torch"), pytest.importorskip("botorch")
acquisition, transforms = botorch.acquisition, botorch.models.transforms
pytestmark = pytest.mark.filterwarnings("ignore")

BOUNDS = torch.tensor([[-5.0, 100.0], [10.0, 900.0]], dtype=torch.float64)
X, AT = (torch.tensor(np.random.default_rng(n).uniform(*BOUNDS.numpy(), (n, 2))) for n in (14, 600))
Y = (40 + (X[:, 0] - 2) ** 2 + 30 * torch.sin(X[:, 1] / 200))[:, None]


def same(ours, theirs, tolerance=1e-8):
    np.testing.assert_allclose(ours, theirs, rtol=tolerance, atol=tolerance)


def fitted(y=Y, x=X, **settings):
    settings = {"input_transform": transforms.Normalize(2, bounds=BOUNDS.to(x))} | settings
    gp = botorch.models.SingleTaskGP(x, y, **settings)
    from gpytorch.mlls import ExactMarginalLogLikelihood

    botorch.fit_gpytorch_mll(ExactMarginalLogLikelihood(gp.likelihood, gp))
    return gp


@pytest.fixture(scope="module")
def gp():
    torch.set_num_threads(1)
    return fitted()


@pytest.mark.parametrize(
    "make",
    [
        lambda gp: acquisition.LogExpectedImprovement(gp, Y.max()),
        lambda gp: acquisition.ExpectedImprovement(gp, Y.max()),
        lambda gp: acquisition.UpperConfidenceBound(gp, 2.0),
        lambda gp: acquisition.qLogNoisyExpectedImprovement(gp, X),
        lambda gp: acquisition.qExpectedImprovement(gp, Y.max()),
    ],
)
def test_botorchs_own_values_and_its_random_state(gp, make):
    criterion = make(gp)
    state, sampler = torch.get_rng_state(), getattr(criterion, "sampler", None)
    step = examine(X, Y, BOUNDS, criterion=criterion, maximise=True)
    assert health_checks(step) == []
    assert torch.equal(state, torch.get_rng_state()) and getattr(criterion, "sampler", None) is sampler
    with torch.no_grad():
        posterior = gp.posterior(AT[:, None])
        same(step.objective.predict(AT), [-posterior.mean.ravel(), posterior.variance.sqrt().ravel()])
        same(step.score(AT), criterion(AT[:, None]))


def test_after_optimize_acqf_and_each_slip_in_botorchs_terms(gp):
    def remedies(criterion, model=gp, **given):
        step = examine(X, Y, BOUNDS, model=model, criterion=criterion, **given)
        return {finding.name: finding.remedy for finding in health_checks(step)}

    torch.manual_seed(0)
    right = acquisition.LogExpectedImprovement(gp, Y.min(), maximize=False)
    candidate, _ = botorch.optim.optimize_acqf(right, BOUNDS, q=1, num_restarts=4, raw_samples=256)
    assert remedies(right, chosen=candidate) == {}
    assert "raw_samples" in remedies(right, chosen=X[Y.argmax()] * 0.99)["missed-peak"]
    assert "maximize=False" in remedies(acquisition.LogExpectedImprovement(gp, Y.min()))["direction"]
    assert "best_f" in remedies(acquisition.ExpectedImprovement(gp, -1e4, maximize=False))["flat"]
    assert "Normalize" in remedies(None, fitted(input_transform=None))["no-signal"]
    assert "train_Yvar" in remedies(None, fitted(train_Yvar=torch.full_like(Y, 1e4)))["oversmoothed"]
    with pytest.raises(ValueError, match="fantasy points"):
        remedies(acquisition.qKnowledgeGradient(gp, 2))


def test_single_precision_a_log_outcome_and_several_outputs():
    both = torch.cat([Y, X[:, :1]], dim=1)
    for model, y in (
        (fitted(Y.float(), X.float()), Y),
        (fitted(outcome_transform=transforms.Log()), Y),
        (fitted(both), both),
    ):
        at = AT[:50].to(model.train_inputs[0])
        with torch.no_grad():
            means = model.posterior(at).mean
        for j, ours in enumerate(examine(X, y, BOUNDS, model=model).objectives):
            same(ours.predict(at)[0], means[:, j])
    same(examine(X, X[:, 0], BOUNDS, model=model).objective.predict(at)[0], means[:, 1])
    assert len(examine(X, Y, BOUNDS, model=model, constraints=X[:, 0]).constraints) == 1


def test_a_list_of_models_with_a_constraint_that_is_right_or_reversed_and_with_a_stale_fit():
    g = ((X[:, :1] - 2) / 5) ** 2 + ((X[:, 1:] - 700) / 300) ** 2 - 1
    models = botorch.models.ModelListGP(fitted(-Y), fitted(g))

    def found(sign, x=X, y=Y, g=g):
        criterion = acquisition.qLogNoisyExpectedImprovement(
            models,
            X,
            botorch.sampling.SobolQMCNormalSampler(torch.Size([64]), seed=0),
            acquisition.GenericMCObjective(lambda samples, X=None: samples[..., 0]),
            constraints=[lambda samples: sign * samples[..., 1]],
        )
        step = examine(x, -y, BOUNDS, criterion=criterion, constraints=g, maximise=True)
        return [finding.name for finding in health_checks(step)][:1]

    assert found(1) == [] and found(-1) == ["constraint-sign"]
    assert found(1, torch.cat([X, X[:1]]), torch.cat([Y, Y[:1]]), torch.cat([g, g[:1]])) == ["stale"]


def test_axs_older_client_and_a_model_that_was_refitted_since_its_choice(tmp_path):
    service = pytest.importorskip("ax.service.ax_client")
    client, log = service.AxClient(random_seed=0, verbose_logging=False), Recorder(tmp_path / "loop.json")
    client.create_experiment(
        parameters=[{"name": "a", "type": "range", "bounds": [-2.0, 2.0]}, {"name": "z", "type": "fixed", "value": 3}],
        objectives={"loss": service.ObjectiveProperties(minimize=True)},
        choose_generation_strategy_kwargs={"num_initialization_trials": 5},
    )
    for _ in range(6):
        row, index = client.get_next_trial()
        client.complete_trial(index, {"loss": ((row["a"] - 0.5) ** 2, 0.0)})
        log.step(client)
    step = Run.load(log.path).steps[-1]
    assert step.model_origin is Origin.THEIRS and step.designs.tolist() == [[row["a"]]] and len(step.data) == 5
    same(step.objective.predict(step.designs)[0], client.get_trial(5).generator_run.model_predictions[0]["loss"])
    client.get_model_predictions_for_parameterizations([row])
    run = run_from(client)
    assert run.steps[-1].model_origin is Origin.SECOND_OPINION and "refitted" in run.problem.about.caveat


@pytest.mark.parametrize("objective", ["-haze", "-haze, gloss"])
def test_an_ax_client(objective):
    ax = pytest.importorskip("ax")
    client = ax.Client(random_seed=0)
    client.configure_experiment(
        parameters=[
            ax.RangeParameterConfig(name="rate", bounds=(1e-3, 1), parameter_type="float", scaling="log"),
            ax.RangeParameterConfig(name="a", bounds=(0, 4), parameter_type="float"),
            ax.RangeParameterConfig(name="b", bounds=(0, 4), parameter_type="float"),
        ],
        parameter_constraints=["a + 2*b <= 9"],
    )
    client.configure_optimization(objective=objective, outcome_constraints=["bulk >= 1"])
    client.configure_generation_strategy(initialization_budget=9)
    hasty = {"optimizer_kwargs": {"num_restarts": 1, "raw_samples": 16, "options": {"maxiter": 2}}}
    client._generation_strategy._nodes[-1].generator_specs[0].generator_gen_kwargs = {"model_gen_options": hasty}
    for index in range(11):
        (row,) = client.get_next_trials(1).values()
        haze = (np.log10(row["rate"]) + 2) ** 2 + (row["a"] - 1) ** 2
        if index == 3:
            client.mark_trial_failed(index, "no signal")
        elif index < 10:
            client.complete_trial(index, {"haze": haze, "gloss": row["a"] - row["b"], "bulk": (row["b"], 0.1)})
    state, run = torch.get_rng_state(), run_from(client)
    step, space = run.steps[-1], run.problem.space
    assert (len(run.x), run.errors, run.pending) == (10, {3: "no signal"}, [row]) and space.declared["rate"].log
    assert (
        not space.allows(np.array([[0.1, 4, 4]]))[0] and run.data.standard_errors[0, len(run.problem.objectives)] == 0.1
    )
    x = space.from_unit(space.sample[:30])
    assert step.score(x).shape == step.objective.predict(x)[0].shape == (30,)
    assert torch.equal(state, torch.get_rng_state())
    predicted = client.predict(list(map(space.row, x)))
    for model, response in zip(
        step.named_models.values(),
        (*run.problem.objectives, run.problem.quantities.columns[len(run.problem.objectives)]),
        strict=True,
    ):
        mean, sigma = model.predict(x)
        same(np.column_stack([response.outward(mean), sigma]), [one[response.name] for one in predicted])
    made = client._experiment.trials[10].generator_run.gen_metadata["expected_acquisition_value"]
    same(step.score(step.designs), np.ravel(made))


@pytest.mark.parametrize("constrained", [False, True])
def test_optunas_gp_sampler(constrained):
    optuna = pytest.importorskip("optuna", "4.5")
    maximised = []

    class Watched(optuna.samplers.GPSampler):
        def _optimize_acqf(self, acqf, best_params):
            maximised.append(acqf)
            return super()._optimize_acqf(acqf, best_params)

    def objective(trial):
        x, kind = trial.suggest_float("x", 0.1, 10, log=True), trial.suggest_categorical("kind", ["b", "a"])
        if constrained and named:
            trial.set_constraint("size", x - 3)
        return 100 + np.log(x) ** 2 + (kind == "a")

    named = hasattr(optuna.Trial, "set_constraint")  # from Optuna 5
    older = {"constraints_func": lambda trial: [trial.params["x"] - 3]} if constrained and not named else {}
    study = optuna.create_study(sampler=Watched(seed=0, **older))
    study.optimize(objective, n_trials=11)
    step, share = run_from(study).steps[-1], np.linspace(0, 1, 20)
    x, inner = np.column_stack([0.1 * 100**share, share > 0.5]), np.column_stack([share > 0.5, share])
    same(step.score(x), maximised[-1].eval_acqf_no_grad(inner))
    mean, variance = study.sampler._gprs_cache_list[0].posterior(torch.tensor(inner))
    y = step.data.f
    same(step.objective.predict(x), [y.mean() - y.std() * mean.numpy(), y.std() * variance.sqrt().numpy()])
    assert health_checks(step) == []


def test_a_criterion_that_maximises_what_is_to_be_minimised_is_named():
    from botorch.acquisition import LogExpectedImprovement

    from tests.faults import fit_botorch

    x = np.random.default_rng(0).random((16, 2))
    y = np.sin(7 * x[:, 0]) + np.cos(6 * x[:, 1]) + x[:, 0]
    cube = np.array([[0.0, 1.0]] * 2)
    criterion = LogExpectedImprovement(fit_botorch(x, y, cube, noisy=False), best_f=y.min())
    assert health_checks(examine(x, y, cube, criterion=criterion))[0].name == "direction"


def test_a_refitted_model_keeps_its_noise_and_its_outcome_transform():
    from gpytorch.constraints import GreaterThan
    from gpytorch.likelihoods import GaussianLikelihood

    problem = Problem.external(BOUNDS.T.numpy())
    for parts in (
        lambda: {"train_Yvar": torch.full_like(Y, 400.0)},
        lambda: {"likelihood": GaussianLikelihood(noise_constraint=GreaterThan(0.5))},
        lambda: {"outcome_transform": transforms.Log()},
    ):
        run = Run(problem, "ego", initial=0, model=botorch.models.SingleTaskGP(X, Y, **parts()))
        run.tell(X.numpy(), Y.numpy()[:, 0])
        theirs = fitted(**parts()).posterior(AT[:20])
        mean, sigma = run.ask().objective.predict(AT[:20].numpy())
        same([mean, sigma**2], torch.cat([theirs.mean, theirs.variance], 1).T.detach(), 1e-3)
