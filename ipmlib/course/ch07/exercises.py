"""Chapter 7, self-concordance and the bound N: its exercises."""

from collections.abc import Callable

import numpy as np

from ipmlib.core.bound import newton_gamma
from ipmlib.course.ch07 import figures
from ipmlib.course.toolkit import Build, Case, Derive, Mistake, Option, Predict, Tune

predict_multiples = Predict(
    key="07.multiples",
    title="Multiples of the logarithm",
    options=[
        Option(
            "Every w > 0, since a positive multiple has the same Newton steps.",
            """The steps are the same, but the two sides of the definition do not scale alike.
            What power of $w$ does each pick up?""",
        ),
        Option(
            "Only w ≥ 1, since a smaller multiple has a steeper radius.",
            """The radius is $x/\\sqrt w$. For $w < 1$ it is longer than the distance to the
            wall: the barrier is too faint to warn Newton's method in time.""",
            right=True,
        ),
        Option(
            "Only w ≤ 1, since a larger multiple has a larger third derivative.",
            """It does, but the third derivative is measured against the curvature, and that
            grows too. Which side grows faster?""",
        ),
        Option(
            "Only w = 1, since the logarithm meets the definition with equality.",
            """Equality means that there is no room on *one* side. Changing $w$ in the other
            direction makes room.""",
        ),
    ],
    picture=figures.multiples,
    hints=[
        "Write down the second and third derivatives of $-w\\log x$.",
        "Or find the radius $1/\\sqrt{f''(x)}$, and ask when its slope is at most 1.",
    ],
    solution=r"""Here $f'' = w/x^2$ and $|f'''| = 2w/x^3$, so the definition asks that
    $2w/x^3 \le 2w^{3/2}/x^3$, or $w \ge 1$. In general, multiplying by $w \ge 1$ preserves
    self-concordance. That is why we analyze $tf_0 + \phi$ and not $f_0 + \phi/t$, although the
    two have the same minimizer and the same Newton steps.""",
)


def _still_safe(w: float, x: float) -> str | None:
    if w >= 1:
        return """This function is self-concordant, so it stays under the ceiling, and no start will
        do. Try as you like, and then lower $w$."""
    if w < 0.9:
        return "So faint a barrier is easy to get past. Do it with $w$ at least 0.9."
    if figures.damped_landing(w, x) > 0:
        return """The step stays inside. Its length is $\\delta/(1 + \\delta)$ radii: which starts
        make that nearly a whole radius?"""
    return None


tune_escape = Tune(
    key="07.escape",
    title="Send the damped step out of the domain",
    explorer=figures.damped_explorer,
    fault=_still_safe,
    success="""A barrier that is a tenth too faint loses the guarantee altogether. The constant 2 in
    the definition is a convention, but every formula of this section depends on it.""",
    answer={"w": 0.9, "x": 50},
    mistakes=[{"w": 1, "x": 50}, {"w": 0.5, "x": 50}, {"w": 0.9, "x": 3}],
    hints=[
        "For which weights is one radius longer than the distance to the boundary?",
        "The step uses more of its radius when the decrement is large. Start far from the minimum.",
    ],
    solution=r"""The radius is $x/\sqrt w$, and the decrement is $\delta = (x - w)/\sqrt w$. The
    damped step goes $\delta/(1 + \delta)$ radii toward zero, and so reaches it when
    $\delta/(1 + \delta) \ge \sqrt w$. For $w \ge 1$ that never happens. For every $w < 1$ it does,
    once $\delta \ge \sqrt w/(1 - \sqrt w)$. With $w = 0.9$, any start beyond 18.5 will do.""",
)


def step_bound(m: int, mu: float, t0: float, eps: float, alpha: float, beta: float) -> float:
    gamma = alpha * beta * (1 - 2 * alpha) ** 2 / (20 - 8 * alpha)
    centerings = np.ceil(np.log(m / (eps * t0)) / np.log(mu))
    return centerings * (m * (mu - 1 - np.log(mu)) / gamma + 6)


def _slip(
    centerings: Callable[[float], float] = np.ceil,
    log: Callable[[float], float] = np.log,
    power_of_t0: int = 1,
    c: float = 6,
    total: Callable[[float], float] = float,
) -> Callable[..., float]:
    """The solution, with one part replaced."""

    def wrong(m: int, mu: float, t0: float, eps: float, alpha: float, beta: float) -> float:
        each = m * (mu - 1 - log(mu)) / newton_gamma(alpha, beta) + c
        return total(centerings(np.log(m / (eps * t0**power_of_t0)) / np.log(mu)) * each)

    return wrong


build_step_bound = Build(
    key="07.step_bound",
    title="Assemble the bound",
    reference=step_bound,
    cases=lambda: [
        (100, 1.02, 2.0, 1e-3, 0.1, 0.8),
        (7, 1.5, 0.1, 1e-6, 0.25, 0.5),
        (2000, 12.0, 30.0, 1e-4, 0.01, 0.5),
        (1, 1.1, 5.0, 1e-2, 0.2, 0.9),
        Case(4, 2.0, 1.0, 1.0, 0.1, 0.5, hard="A centering brings the gap to `eps` exactly."),
        Case(4, 2.0, 1.0, 1 - 1e-12, 0.1, 0.5, hard="A centering misses `eps` by a hair."),
        Case(9, 1.0005, 1.0, 1e-6, 0.1, 0.5, hard="It takes 32,000 centerings."),
        Case(4, 1 + 1e-9, 1.0, 4 - 22e-9, 0.1, 0.5, hard="$\\mu$ is very near 1."),
        Case(10**12, 3e9, 1e-20, 1e-30, 0.1, 0.5, hard="The numbers are tiny and huge."),
        Case(3, 7.0, 1e30, 1e-40, 1e-15, 1e-3, hard="The numbers are tiny and huge."),
        Case(3, 7.0, 1e-40, 1e30, 0.4999, 0.999, hard="The numbers are tiny and huge."),
    ],
    returns=["N"],
    mistakes=[
        Mistake(_slip(centerings=float), "Your number of centerings is not a whole number."),
        Mistake(
            _slip(centerings=np.floor), "You stop one centering short of a gap of $\\epsilon$."
        ),
        Mistake(
            _slip(centerings=lambda k: np.ceil(k) + 1),
            "You count one centering too many. The bound leaves out the first, at $t^{(0)}$.",
        ),
        Mistake(
            _slip(power_of_t0=-1),
            "A larger $t^{(0)}$ should leave less to do. Did you write `m / eps * t0`?",
        ),
        Mistake(
            _slip(total=np.ceil), "You have rounded $N$ up. Round only the number of centerings."
        ),
        Mistake(_slip(total=np.floor), "You have rounded $N$ down. Leave it as it is."),
        Mistake(_slip(log=np.log10), "The barrier's logarithm is the natural one."),
        Mistake(_slip(c=0), "You have left out the full steps with which each centering ends."),
    ],
    drives=figures.bound_curves,
    hints=[
        "After $k$ more centerings the gap is $m/(\\mu^kt^{(0)})$. Which $k$ is enough?",
        """Each centering costs at most its height divided by $\\gamma$, plus 6. Theorem 7.6
        gives $\\gamma$ in terms of $\\alpha$ and $\\beta$.""",
    ],
    solution=r"""The gap is at most $\epsilon$ once $\mu^k \ge m/(\epsilon t^{(0)})$, so take
    logarithms and round up. Each of those centerings starts at most $m(\mu - 1 - \log\mu)$ above
    its minimum, and Newton's bound turns that height into steps.""",
)

predict_growth = Predict(
    key="07.growth",
    title="A hundred times as many constraints",
    options=[
        Option(
            "N and the measured count both grow about tenfold.",
            """The square root belongs to a $\\mu$ that shrinks toward 1 as $m$ grows. Here $\\mu$
            stays at 10. Where does $m$ enter $N$?""",
        ),
        Option(
            "N and the measured count both grow about a hundredfold.",
            """That takes the bound for a forecast. It assumes that every step gains only
            $\\gamma$. Did the measured counts follow the height in the earlier experiment?""",
        ),
        Option(
            "Neither changes much, because m enters N only through a logarithm.",
            """That is true of the number of centerings, and we have even held that fixed. $N$ has
            a second factor.""",
        ),
        Option(
            "N grows about a hundredfold, and the measured count hardly changes.",
            """With $\\mu$ fixed, the bound on each centering's height is proportional to $m$. On
            these random LPs the count stays near 40. No theorem here explains that.""",
            right=True,
        ),
    ],
    picture=figures.growth_with_m,
    hints=[
        "The number of centerings is fixed. Look at the other factor of $N$, with $\\mu = 10$.",
        "For the measured count, look again at Newton steps against the starting height.",
    ],
    solution=r"""There are five centerings whatever $m$ is, each bounded by
    $375\,m(9 - \log 10) + 6$ steps, so $N$ is almost exactly proportional to $m$. But a real
    Newton step far from the minimum gains a good fraction of the height, not a fixed $\gamma$,
    and the measured count barely moves.""",
)

derive_entropy = Derive(
    key="07.entropy",
    title="The repair works for every t",
    hints=[
        "Compute $f''$ and $f'''$, and multiply both sides of the definition by $x^3$.",
        "Only the product $y = tx$ is left. Compare $(1 + y)^{3/2}$ with $1 + y$.",
    ],
    solution=r"""We have $f'' = t/x + 1/x^2$ and $f''' = -t/x^2 - 2/x^3$. Multiply the definition
    by $x^3$ and put $y = tx \ge 0$. It becomes

    $$2 + y \le 2(1 + y)^{3/2},$$

    which holds because $2(1 + y)^{3/2} \ge 2(1 + y) \ge 2 + y$.

    For the whole problem, $tf_0 + \phi$ is a sum of one such term for each variable, and of
    $-\log(h_i - g_i^Tx)$ for each row. Each is a self-concordant function of an affine function
    of $x$, so the two rules finish the proof.""",
)
