"""Each plot's formula, and two sentences on how to read it."""

from ...core import Step
from ...core.runs.foreign import has_foreign_criterion, has_foreign_model, origin_of

HELP = {
    "mean": (
        r"m(x) = \mu + r^\top R^{-1} (y - \mu)",
        "The model's best guess of f, from the values y, their correlations R, and their correlations r with x. "
        "It passes through the evaluated designs, and returns to the average μ far from them.",
    ),
    "sigma": (
        r"s^2(x) = \sigma^2 \left[ 1 - r^\top R^{-1} r + \frac{(1 - 1^\top R^{-1} r)^2}{1^\top R^{-1} 1} \right]",
        "How far the model thinks that its guess may be off, as one standard deviation, written s or σ. "
        "It vanishes at evaluated designs and swells in the gaps between them.",
    ),
    "ei": (
        r"\mathrm{EI} = (f_{\min} - m)\,\Phi(z) + s\,\varphi(z), \quad z = \frac{f_{\min} - m}{s}",
        "The average gain over f_min, the value to beat, where Φ and φ are the normal distribution and density. "
        "It is high where the mean is low, where σ is large, or both.",
    ),
    "log-ei": (
        r"\log_{10} \mathrm{EI} = \log_{10} s + \log_{10} \left( \varphi(z) + z\,\Phi(z) \right)",
        "EI in orders of magnitude, which keeps its shape where EI itself looks flat or rounds to zero. "
        "The scale is squeezed away from the peak, and a pointed end of the bar means that values go on beyond it.",
    ),
    "feasibility": (
        r"\mathrm{PF} = \prod_j \Phi\left(\frac{-m_j}{s_j}\right), \quad "
        r"F = \prod_j \min\left(2\,\Phi\left(\frac{-m_j}{s_j}\right), 1\right)",
        "Schonlau's PF is the chance that every constraint g is at most 0, by its own model with mean m and doubt s. "
        "It is one half on a predicted border, where SOCU's F is still 1.",
    ),
    "criterion": (
        r"x_{\mathrm{next}} = \arg\max_x \; %s",
        "The very function that the algorithm maximised in this step. The next design is at its peak; "
        "that can be smaller than a pixel, so the close-up magnifies it.",
    ),
    "peak": (
        r"x_{\mathrm{next}} = \arg\max_x \; %s",
        "The criterion round the next design, computed again at the scale of its peak. "
        "The title gives the magnification, which grows as a run closes in.",
    ),
    "profiles": (
        r"t \mapsto m(x_1, \ldots, t, \ldots, x_d)",
        "Each curve moves one variable and keeps the others at the marked design, with the criterion beneath it; "
        "the other parts of a blend make room in proportion. "
        "The percentage is the variable's share in how the mean varies over the whole box.",
    ),
    "truth": (
        "f(x)",
        "The real function, which the algorithm sees only at the evaluated designs. "
        "Set it beside the predicted mean to see what the model has missed.",
    ),
    "error": (
        "m(x) - f(x)",
        "How far the model is really off; it is negative where the model guesses too low. "
        "A sound model is seldom off by more than three times its σ.",
    ),
    "our-mean": (
        r"m_{\mathrm{egoscope}}(x)",
        "egoscope's own model of the same results, in the same colours as the other library's. "
        "Its kernel, length scales and noise are chosen by the evidence, on variables scaled to their bounds.",
    ),
    "our-sigma": (
        r"s_{\mathrm{egoscope}}(x)",
        "The uncertainty of egoscope's own model, in the same colours as the other library's. "
        "A model whose σ is far larger between the designs has learnt less from them.",
    ),
    "difference": (
        r"m(x) - m_{\mathrm{egoscope}}(x)",
        "The other library's mean minus egoscope's; neither is the truth. "
        "Sound models agree near the designs, and may differ by their σ far from them.",
    ),
    "front": (
        r"\min_x \; \left( m(x), \, -s(x) \right)",
        "Each grey point is a candidate design, placed by its mean and its uncertainty; the coloured ones are "
        "beaten by no other in both. Point at one to find it on the maps, from pure exploitation at the left "
        "to pure exploration at the bottom.",
    ),
    "ei-front": (
        r"\min_x \; (-T_1, -T_2), \quad T_1 = (f_{\min} - m)\,\Phi(z), \quad T_2 = s\,\varphi(z)",
        "The same trade-off between EI's two terms: T₁ rewards a low mean, and T₂ rewards doubt. "
        "EI is their sum, so its maximum is the point of this front that lies farthest to the lower left.",
    ),
    "objectives": (
        r"a \prec b \;\Leftrightarrow\; a_j \leq b_j \;\forall j, \;\; a \neq b",
        "Each design is placed by its results. One dominates another if it is as good in every objective, and better "
        "in one; the front is those that nothing dominates. Point at a front's design to find it on the maps.",
    ),
    "progress": (
        r"\mathrm{HV}(P_n) = \mathrm{vol} \{ y : p \leq y \leq r, \; p \in P_n \}",
        "The volume that the front dominates after each evaluation, up to this step's reference point r. "
        "It grows when the front moves forward, widens, or has a gap filled.",
    ),
    "method": (
        r"x_{\mathrm{next}} = \arg\max_x \; %s",
        "",
    ),
    "convergence": (
        r"f_{\mathrm{best}}(n) = \min \{ f(x_i) : i \leq n, \; x_i \text{ feasible} \}",
        "The line follows the best feasible value, as its distance from the optimum f* where that is known. "
        "Dots are single evaluations, and each branch of the run has a line of its own.",
    ),
    "shape": (
        r"y(s) = k \left( y_0(s) + \sum_i w_i \, y_i(s) \right)",
        "The shape that belongs to the design through which the maps are sliced. "
        "Each variable w adds one mode to the starting shape, and k restores the thickness.",
    ),
}
_OF_THEIR_MODEL = {
    "mean": ("m(x)", "The other library's best guess, called as it is. It should pass close to the results."),
    "sigma": ("s(x)", "The other library's uncertainty, as one standard deviation. It should dip at the designs."),
}


def explanation(name: str, step: Step) -> dict[str, str]:
    tex, text = HELP["progress" if name == "convergence" and step.data.several else name]
    if has_foreign_model(step) and name in _OF_THEIR_MODEL:
        tex, text = _OF_THEIR_MODEL[name]
    elif name == "criterion" and origin_of(step) and not has_foreign_criterion(step):
        text = "The optimiser's own criterion is not known, so this is egoscope's. Its choice need not be at the peak."
    if "%s" in tex:
        tex = tex % step.criterion.tex if step.criterion else r"\text{no criterion}"
    return {"tex": tex, "help": text or step.settings.algorithm.idea}
