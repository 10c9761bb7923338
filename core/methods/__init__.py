"""One module per method. A new one is a file here and a line below."""

from ..algorithms import register
from . import (
    auto,
    baselines,
    custom,
    ego,
    ego_mo,
    egocons,
    ehvi,
    ei_pf_pareto,
    forrester,
    knowledge_gradient,
    kriging_believer,
    kriging_grad,
    max_value_entropy,
    noisy_ei,
    parego,
    penalty,
    rsa,
    sacobra,
    schonlau,
    simple_ego,
    socu,
    thompson,
    turbo,
)

register(auto.ALGORITHM)
register(ego.ALGORITHM)
register(socu.ALGORITHM, socu.WITHOUT_PLUGIN_CONTROL)
register(egocons.ALGORITHM)
register(schonlau.ALGORITHM)
register(forrester.ALGORITHM)
register(penalty.MEAN, penalty.EI)
register(simple_ego.EXPLOIT, simple_ego.EXPLORE, simple_ego.UNWISE)
register(ego_mo.ALGORITHM)
register(kriging_believer.ALGORITHM)
register(ei_pf_pareto.ALGORITHM)
register(kriging_grad.ALGORITHM)
register(thompson.ALGORITHM)
register(knowledge_gradient.ALGORITHM)
register(max_value_entropy.ALGORITHM)
register(noisy_ei.ALGORITHM)
register(turbo.ALGORITHM, turbo.WITH_CONSTRAINTS)
register(ehvi.ALGORITHM)
register(parego.ALGORITHM)
register(custom.ALGORITHM)
register(*baselines.ALGORITHMS)
register(rsa.ALGORITHM)
register(sacobra.ALGORITHM)
