import numpy as np
import pytest

from egoscope.core.criteria import log_expected_hypervolume_improvement

torch = pytest.importorskip("torch")
pytest.importorskip("botorch")
pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.mark.parametrize("k", [2, 3])
def test_ehvi_is_botorchs_analytic_one(k):
    from botorch.acquisition.multi_objective import ExpectedHypervolumeImprovement
    from botorch.utils.multi_objective.box_decompositions import FastNondominatedPartitioning
    from botorch.utils.testing import MockModel, MockPosterior

    rng = np.random.default_rng(k)
    front, mean, sigma = rng.random((12, k)), rng.random((30, k)), rng.uniform(0.1, 0.5, (30, k))
    corner = np.full(k, 1.25)
    model = MockModel(MockPosterior(mean=torch.tensor(-mean)[:, None], variance=torch.tensor(sigma**2)[:, None]))
    boxes = FastNondominatedPartitioning(torch.tensor(-corner), torch.tensor(-front))
    theirs = ExpectedHypervolumeImprovement(model, (-corner).tolist(), boxes)(torch.zeros(30, 1, 1, dtype=torch.double))
    ours = np.exp(log_expected_hypervolume_improvement(mean, sigma, front, corner))
    assert ours == pytest.approx(theirs.numpy(), rel=1e-8)
