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
    kriging_believer,
    kriging_grad,
    parego,
    penalty,
    rsa,
    sacobra,
    schonlau,
    simple_ego,
    socu,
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
register(ehvi.ALGORITHM)
register(parego.ALGORITHM)
register(custom.ALGORITHM)
register(*baselines.ALGORITHMS)
register(rsa.ALGORITHM)
register(sacobra.ALGORITHM)
