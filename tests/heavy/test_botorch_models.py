"""BoTorch's further kinds of model, refitted in a run and examined."""

import numpy as np
import pytest

from egoscope.core import Problem, Run, examine, health_checks

torch = pytest.importorskip("torch")
botorch = pytest.importorskip("botorch")
models = botorch.models
transforms = models.transforms
pytestmark = pytest.mark.filterwarnings("ignore")

BOUNDS = [(0, 1), (0, 1)]
X = torch.tensor(np.random.default_rng(0).random((14, 2)))
X[:, 1] = (X[:, 1] * 2).round() / 2  # three levels, which can be categories or fidelities
Y = (3 + torch.sin(5 * X[:, 0]) + X[:, 1])[:, None]
AT = torch.tensor([[0.1, 0.0], [0.45, 0.5], [0.99, 1.0]], dtype=torch.float64)


def fitted(model):
    from gpytorch.mlls import ExactMarginalLogLikelihood

    botorch.fit_gpytorch_mll(ExactMarginalLogLikelihood(model.likelihood, model))
    return model


def mean_and_sigma(posterior):
    return torch.cat([posterior.mean, posterior.variance.sqrt()], dim=1).T.detach().numpy()


@pytest.mark.parametrize(
    "make",
    [
        lambda x, y: models.SingleTaskGP(x, y, outcome_transform=None),
        lambda x, y: models.MixedSingleTaskGP(x, y, cat_dims=[1]),
        lambda x, y: models.SingleTaskMultiFidelityGP(x, y, data_fidelities=[1]),
        lambda x, y: models.ModelListGP(models.SingleTaskGP(x, y)),
    ],
)
def test_a_run_refits_a_model_as_botorch_would(make):
    run = Run(Problem.external(BOUNDS), "ego", initial=0, model=make(X[:5], Y[:5]))
    ours = run.options["model"](X.numpy(), Y.numpy()[:, 0], run.problem.space)
    theirs = make(X, Y)
    expected = mean_and_sigma(fitted(getattr(theirs, "models", [theirs])[0]).posterior(AT))
    np.testing.assert_allclose(ours.predict(AT.numpy()), expected, atol=1e-3)


@pytest.mark.parametrize(
    ("name", "make"),
    [
        ("SaasFullyBayesianSingleTaskGP", lambda: models.fully_bayesian.SaasFullyBayesianSingleTaskGP),
        ("SingleTaskVariationalGP", lambda: models.SingleTaskVariationalGP(X, Y)),
        ("ModelListGP", lambda: models.ModelListGP(models.SingleTaskGP(X, Y), models.SingleTaskGP(X, Y))),
        ("MixedSingleTaskGP", lambda: models.MixedSingleTaskGP),
        ("MultiTaskGP", lambda: models.MultiTaskGP(X.round(), Y, task_feature=1, output_tasks=[0])),
        ("SingleTaskGP", lambda: models.SingleTaskGP(torch.cat([X, X], dim=1), Y)),
    ],
)
def test_a_model_that_cannot_be_refitted_is_refused_when_the_run_is_built(name, make):
    model = make()
    with pytest.raises(ValueError, match=f"{name} cannot be refitted"):
        Run(Problem.external(BOUNDS), "ego", model=model)


@pytest.mark.parametrize(
    "make",
    [
        transforms.Bilog,
        lambda: transforms.Power(0.5),
        lambda: transforms.ChainedOutcomeTransform(first=transforms.Bilog(), then=transforms.Standardize(1)),
    ],
)
@pytest.mark.parametrize("in_a_list", [False, True])
def test_an_outcome_transform_without_moments_is_shown_by_its_quantiles(make, in_a_list):
    model = models.SingleTaskGP(X, Y, outcome_transform=make())
    torch.manual_seed(0)
    samples = model.posterior(AT).rsample(torch.Size([40_000]))[..., 0].detach().numpy()
    low, median, high = np.quantile(samples, [0.1587, 0.5, 0.8413], axis=0)
    step = examine(X, Y, BOUNDS, model=models.ModelListGP(model) if in_a_list else model)
    np.testing.assert_allclose(step.objective.predict(AT.numpy()), [median, (high - low) / 2], rtol=0.03)


@pytest.mark.parametrize("maximise", [True, False])
def test_the_model_of_a_scalarised_criterion_is_the_weighted_sum(maximise):
    outputs = torch.cat([Y, 10 * X[:, :1] ** 2], dim=1)
    weights = torch.tensor([2.0, -0.5], dtype=torch.float64)
    model = fitted(models.SingleTaskGP(X, outputs))
    transform = botorch.acquisition.ScalarizedPosteriorTransform(weights)
    criterion = botorch.acquisition.LogExpectedImprovement(model, (outputs @ weights).max(), transform)
    y = outputs @ weights * (1 if maximise else -1)
    step = examine(X, y, BOUNDS, criterion=criterion, maximise=maximise)
    mean, sigma = mean_and_sigma(model.posterior(AT, posterior_transform=transform))
    np.testing.assert_allclose(step.objective.predict(AT.numpy()), [-mean, sigma], atol=1e-8)
    assert "oversmoothed" not in [finding.name for finding in health_checks(step)]
