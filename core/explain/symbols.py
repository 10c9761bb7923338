"""The symbols that sentences, titles and tables use, each with a formula and its meaning."""

from typing import NamedTuple


class Symbol(NamedTuple):
    """What the page shows when a symbol is pointed at: its name, a formula in TeX, and its meaning in words."""

    name: str
    tex: str
    meaning: str


# These are written in two ways.
_SIGMA = Symbol(
    "Uncertainty",
    r"f(x) \sim \mathcal{N}(m, \sigma^2)",
    "How far the model thinks that its guess may be off, as one standard deviation, written σ or s. "
    "It expects the truth within 2σ of the mean 19 times in 20.",
)
_T1 = Symbol("EI's first term", r"T_1 = (f_{\min} - m)\,\Phi(z)", "The part of EI that rewards a low mean.")
_T2 = Symbol("EI's second term", r"T_2 = s\,\varphi(z)", "The part of EI that rewards uncertainty.")

# By the way in which a sentence writes each.
SYMBOLS = {
    # The problem and its model
    "f": Symbol("The objective", r"\min_x \; f(x)", "The costly function whose lowest value is sought."),
    "f*": Symbol("The optimum", r"f^* = \min_x \; f(x)", "The true lowest feasible value. No method is told it."),
    "g": Symbol("A constraint", r"g(x) \leq 0", "A design is feasible where every constraint is at most 0."),
    "m": Symbol("Predicted mean", r"m(x) = \mathrm{E}[f(x)]", "The model's best guess, given the results so far."),
    "σ": _SIGMA,
    "s": _SIGMA,
    # Criteria, and their parts
    "z": Symbol("Lead", r"z = (f_{\min} - m) / s", "By how many σ the mean beats the value to beat."),
    "f_min": Symbol(
        "The value to beat",
        r"I(x) = \max(f_{\min} - f(x), 0)",
        "Improvement is measured from it. It is usually the best feasible result so far.",
    ),
    "EI": Symbol(
        "Expected improvement",
        r"\mathrm{EI} = \mathrm{E}[\max(f_{\min} - f(x), 0)]",
        "The gain over the value to beat, averaged over all that the model finds possible. A loss counts as 0.",
    ),
    "noisy EI": Symbol(
        "Expected improvement under noise",
        r"\mathrm{E}[\max(\min_i f(x_i) - f(x), 0)]",
        "The gain over the best true value among the evaluated designs, averaged over all that those may be.",
    ),
    "paired KG": Symbol(
        "Knowledge gradient of a pair",
        r"\mathrm{E}[\max(m_{\mathrm{after}}(x^+) - m_{\mathrm{after}}(x), 0)]",
        "By how much the mean here is expected to beat that of today's best design, x⁺, after one more noisy result "
        "here. One such result settles little, so it is tiny wherever the mean is clearly worse.",
    ),
    "paired EI": Symbol(
        "Expected improvement on an uncertain design",
        r"\mathrm{E}[\max(f(x^+) - f(x), 0)]",
        "The gain over the design with the best mean, x⁺, whose own value is uncertain too.",
    ),
    "hypervolume": Symbol(
        "Hypervolume",
        r"\mathrm{HV}(P) = \mathrm{vol} \{ y : p \leq y \leq r, \; p \in P \}",
        "How much of objective space the front P dominates, up to the reference point r. More is better.",
    ),
    "EHVI": Symbol(
        "Expected hypervolume improvement",
        r"\mathrm{E}[\mathrm{HV}(P \cup \{Y\}) - \mathrm{HV}(P)]",
        "The volume that a result Y would add to what the front P dominates, averaged over all that the models allow.",
    ),
    "T1": _T1,
    "T₁": _T1,
    "T2": _T2,
    "T₂": _T2,
    "PI": Symbol("Probability of improvement", r"\mathrm{PI} = \Phi(z)", "The chance of any gain, however small."),
    "WEI": Symbol("Weighted EI", r"w T_1 + (1 - w) T_2", "EI with a weight w between exploiting and exploring."),
    "GEI": Symbol(
        "Generalised EI", r"\mathrm{E}[\max(f_{\min} - f(x), 0)^g]", "A higher power favours large, unlikely gains."
    ),
    "KG": Symbol(
        "Knowledge gradient",
        r"\min m - \mathrm{E}[\min m_{\mathrm{after}}]",
        "How far one more result here is expected to bring the lowest mean down.",
    ),
    "MES": Symbol(
        "Max-value entropy search",
        r"\mathrm{H}[f(x)] - \mathrm{E}\,\mathrm{H}[f(x) \mid f(x) \geq f^*]",
        "How much a result here would tell about how low the minimum is.",
    ),
    "WB2": Symbol("Watson and Barnes's criterion", r"\mathrm{EI} - m", "EI, with a further pull to a low mean."),
    "LCB": Symbol("Lower confidence bound", r"m - \kappa s", "An optimist's guess: κ times σ below the mean."),
    # Constraints
    "PF": Symbol(
        "Probability of feasibility",
        r"\mathrm{PF} = \prod_j \Phi(-m_j / s_j)",
        "The chance that every constraint holds, each by its own model.",
    ),
    "F": Symbol(
        "SOCU's feasibility",
        r"F = \prod_j \min(2\,\Phi(-m_j / s_j), 1)",
        "Each constraint's chance of holding, doubled and capped at 1, so that a border has full weight.",
    ),
    "b_crit": Symbol(
        "Plugin control",
        r"f_{\min} \leftarrow f_{\min} + b_{\mathrm{crit}}",
        "The least rise of the value to beat that keeps the criterion's peak on the border.",
    ),
    # Parameters of models and methods
    "θ": Symbol(
        "Activity",
        r"R(x, x') = \exp(-\sum_k \theta_k (x_k - x'_k)^2)",
        "How quickly a result stops mattering as one moves away from it.",
    ),
    "λ": Symbol("Nugget", r"R + \lambda I", "A little added to the correlations' diagonal, so that they invert."),
    "ρ": Symbol("Least distance", r"\|x - x_i\| \geq \rho", "How far a new design must keep from all others."),
    "ε": Symbol("Margin", r"\varepsilon \geq 0", "By how much a prediction must clear its limit in order to count."),
    # The names of models and methods
    "RBF": Symbol(
        "Radial basis functions",
        r"\hat{f}(x) = \sum_i w_i \, \phi(\|x - x_i\|)",
        "A model that passes through the results, but says nothing of its own uncertainty.",
    ),
    "EGO": Symbol(
        "Efficient global optimisation",
        r"x_{\mathrm{next}} = \arg\max_x \; \mathrm{EI}(x)",
        "Fit a model, evaluate the design that it rates highest, and repeat.",
    ),
    "SOCU": Symbol(
        "Surrogate-assisted optimisation under constraints and uncertainty",
        r"x_{\mathrm{next}} = \arg\max_x \; \mathrm{EI}(x) \, F(x)",
        "EGO for problems whose optimum lies on the border of what is feasible.",
    ),
}
