"""Chapter 16: the exercises on fill, equilibration and refinement."""

from collections.abc import Callable

import numpy as np

from ipmlib.course.ch16 import experiments, figures
from ipmlib.course.toolkit import Build, Case, Derive, Mistake, Option, Predict, Tune


def count_fill(pattern: np.ndarray, order: np.ndarray) -> int:
    graph = pattern[np.ix_(order, order)]  # a copy, in which node k goes k-th
    for k in range(len(graph)):
        later = k + 1 + np.flatnonzero(graph[k, k + 1 :])
        graph[np.ix_(later, later)] = True
    return (graph.sum() - pattern.sum()) // 2


def _ring(size: int) -> np.ndarray:
    eye = np.eye(size, dtype=bool)
    return eye | np.roll(eye, 1, axis=0) | np.roll(eye, -1, axis=0)


def _graphs() -> list[tuple]:
    rng, cases = np.random.default_rng(16), []
    for size in (8, 12, 17):
        edges = rng.random((size, size)) < 1.8 / size
        cases.append((edges | edges.T | np.eye(size, dtype=bool), rng.permutation(size)))
    wheel = _ring(30) | np.equal(np.outer(range(30), range(30)), 0)
    chain = "Each new edge makes the next, a hundred times over."
    return [
        *cases,
        (experiments.town(4)[1], rng.permutation(16)),
        (_ring(4), np.array([2, 0, 3, 1])),
        Case(_ring(1), np.arange(1), hard="It has a single node."),
        Case(_ring(3), np.arange(3), hard="No edge is missing."),
        Case(np.eye(3, dtype=bool), np.arange(3), hard="It has no edges."),
        Case(_ring(110), np.arange(110), hard=chain),
        Case(wheel, np.arange(30), hard="The first node touches all."),
    ]


def _first_generation(pattern: np.ndarray, order: np.ndarray) -> int:
    """The fill between a node's original neighbors only."""
    graph = pattern[np.ix_(order, order)]
    return int(np.tril((np.tril(graph) @ np.triu(graph)) & ~graph).sum())


def _nobody_leaves(pattern: np.ndarray, order: np.ndarray) -> int:
    """The fill if nodes already eliminated still count as neighbors."""
    graph = pattern.copy()
    for node in order:
        graph |= np.outer(graph[node], graph[node])
    return (graph.sum() - pattern.sum()) // 2


build_fill = Build(
    key="16.fill",
    title="Count the fill",
    reference=count_fill,
    cases=_graphs,
    returns=["fill"],
    mistakes=[
        Mistake(
            lambda pattern, order: 2 * count_fill(pattern, order),
            "You count each new edge twice, once on each side of the diagonal.",
        ),
        Mistake(
            lambda pattern, order: count_fill(pattern, np.arange(len(order))),
            "You eliminate the nodes as they are numbered, and ignore `order`.",
        ),
        Mistake(
            lambda pattern, order: count_fill(pattern, np.argsort(order)),
            "`order[k]` is the node that goes at turn `k`. You read it as the turn of node `k`.",
        ),
        Mistake(
            _nobody_leaves,
            "You also join neighbors that were eliminated earlier. Those have left the graph.",
        ),
        Mistake(
            _first_generation,
            "You join only a node's original neighbors. Fill makes neighbors too.",
        ),
        Mistake(
            lambda pattern, order: count_fill(pattern, order) + np.tril(pattern, -1).sum(),
            "That is every entry below the diagonal. Count only the new ones.",
        ),
    ],
    drives=figures.fill_growth,
    hints=[
        "Work on a copy. For each node in turn, find its neighbors that are not yet eliminated.",
        "`graph[np.ix_(nodes, nodes)] = True` joins all of `nodes` to one another.",
    ],
    solution="""Put the rows and columns in the given order, so that the nodes not yet eliminated
    are simply the later ones. Each new edge sets two entries. No number of the matrix is needed,
    which is why a solver can do this **symbolic factorization** once, before its first step.""",
)

predict_dense = Predict(
    key="16.dense",
    title="One dense row, or one dense column",
    options=[
        Option(
            "The dense row is ruinous, and the dense column is harmless.",
            """That holds for $A^TDA$. In $ADA^T$ each *row* of $A$ is a node. How many edges does
            one more node bring?""",
        ),
        Option(
            "Both are harmless: a good order leaves them to the end.",
            """An order can limit the fill, but it cannot remove entries that $ADA^T$ has from the
            start. Count those.""",
        ),
        Option(
            "Both are ruinous: either one connects everything to everything.",
            """Being connected through one node is not the same as being neighbors. When does that
            node's elimination do no harm?""",
        ),
        Option(
            "The dense column is ruinous, and the dense row is harmless.",
            """The row is one node with many neighbors, and can go last. The column makes every two
            rows neighbors before the elimination has begun.""",
            right=True,
        ),
    ],
    picture=figures.dense_column,
    hints=[
        "Entry $(i, k)$ of $ADA^T$ is nonzero when rows $i$ and $k$ share a variable.",
        "Write $ADA^T = \\sum_j D_{jj}a_ja_j^T$ over the columns $a_j$. What does one term fill?",
    ],
    solution=r"""A column $a_j$ contributes $D_{jj}a_ja_j^T$, which is full if $a_j$ is. A dense row
    adds one full row and column to $ADA^T$. Eliminated last, it has no neighbors left to join, and
    causes no fill at all.""",
)


def equilibrate(A: np.ndarray, passes: int) -> tuple[np.ndarray, np.ndarray]:
    rows, columns = np.ones(A.shape[0]), np.ones(A.shape[1])
    for _ in range(passes):
        sizes = np.abs(rows[:, None] * A * columns)
        rows, columns = rows / np.sqrt(sizes.max(axis=1)), columns / np.sqrt(sizes.max(axis=0))
    return rows, columns


def _matrices() -> list[tuple]:
    rng = np.random.default_rng(17)
    cases = [
        (rng.standard_normal(shape) * 10 ** rng.uniform(-2, 2, shape), passes)
        for shape, passes in [((3, 5), 1), ((4, 4), 3), ((6, 3), 2), ((5, 8), 6)]
    ]
    small = Case(A=[[4, -16], [1, 0.25]], passes=2)
    return [
        small,
        *cases,
        *small.rescaled("A"),
        Case([[0, 3], [-5, 0]], 2, hard="Some entries are zero."),
        Case([[1, 1], [1e-140, 1e-140]], 40, hard="One row is tiny, and needs many passes."),
        Case([[1, 1e-140], [1, 1e-140]], 40, hard="One column is tiny, and needs many passes."),
    ]


def _equilibrate_with(power: float = 0.5, in_turn: bool = False, size: Callable = abs) -> Callable:
    def answer(A: np.ndarray, passes: int) -> tuple[np.ndarray, np.ndarray]:
        rows, columns = np.ones(A.shape[0]), np.ones(A.shape[1])
        for _ in range(passes):
            before = rows
            rows = rows / abs(size(rows[:, None] * A * columns).max(axis=1)) ** power
            seen = rows if in_turn else before
            columns = columns / abs(size(seen[:, None] * A * columns).max(axis=0)) ** power
        return rows, columns

    return answer


build_equilibrate = Build(
    key="16.equilibrate",
    title="Ruiz's equilibration",
    reference=equilibrate,
    cases=_matrices,
    returns=["rows", "columns"],
    mistakes=[
        Mistake(
            _equilibrate_with(power=1),
            "A large entry is divided once for its row and again for its column, so you overshoot.",
        ),
        Mistake(
            _equilibrate_with(in_turn=True),
            "You measure the columns after scaling the rows. Measure both on the same matrix.",
        ),
        Mistake(
            _equilibrate_with(size=np.asarray),
            "You overlook large negative entries. Take absolute values *before* the maximum.",
        ),
        Mistake(
            lambda A, passes: tuple(map(np.divide, *(equilibrate(A, passes - k) for k in (0, 1)))),
            "These are the factors of the last pass alone. Return the product over all passes.",
        ),
        Mistake(
            lambda A, passes: equilibrate(A, 1),
            "That is one pass. Each further pass measures the matrix as it is scaled so far.",
        ),
        Mistake(
            lambda A, passes: tuple(1 / v for v in equilibrate(A, passes)),
            "These are the numbers to divide by. Return the ones to multiply by.",
        ),
    ],
    drives=figures.entry_sizes,
    hints=[
        "Start both vectors at one. The scaled matrix is `rows[:, None] * A * columns`.",
        "Take absolute values first. `max(axis=1)` gives one number for each row.",
    ],
    solution="""Each pass measures the matrix as scaled so far, and folds the new factors into the
    old. An entry that is the largest in both its row and its column is divided by its own square
    root twice, and lands exactly on 1 or −1.""",
)

derive_refinement = Derive(
    key="16.refinement",
    title="How fast refinement converges",
    hints=[
        r"""Let $e = y - y^*$ be the error. Then the residual is $-Me$. Write the new error as a
        matrix times $e$.""",
        r"""Use $M = (M + \rho I) - \rho I$, and expand $e$ in eigenvectors of $M$.""",
    ],
    solution=r"""With $My^* = r$ and $e = y - y^*$, one round gives

    $$e^+ = e - (M + \rho I)^{-1}Me = \rho\,(M + \rho I)^{-1}e .$$

    So the component along an eigenvector with eigenvalue $m$ is multiplied by $\rho/(m + \rho)$.
    For $m \gg \rho$ that is about $\rho/m$, and for $m \ll \rho$ it is nearly 1.

    Dependent rows give $m = 0$, with an eigenvector $q$ such that $A^Tq = 0$. That part of the
    error never shrinks. But $\Delta x$ and $\Delta\lambda$ depend on $\Delta\nu$ only through
    $A^T\Delta\nu$, so it does no harm. *Nearly* dependent rows are the hard case.""",
)


def _not_refined(rho: float, rounds: int) -> str | None:
    if experiments.refinement_errors(rho)[rounds] <= figures.GOAL:
        return "You reach the goal, but with more than one round." if rounds > 1 else None
    if rounds == 0:
        return "No $\\rho$ is good enough for a single solve. You may refine once."
    if rho > 1e-8:
        return "The factors are accurate, but they belong to a matrix too far from $K$."
    return "The matrix is very near $K$, but its tiny pivots have spoiled the factors."


tune_regularization = Tune(
    key="16.regularization",
    title="Neither too much nor too little",
    explorer=figures.refinement_explorer,
    fault=_not_refined,
    success="""The two errors, about $\\rho$ and about $u/\\rho$, are equal at $\\rho = \\sqrt u$.
    Half the digits come from the solve and the other half from one refinement.""",
    answer={"rho": 1e-8, "rounds": 1},
    mistakes=[
        {"rho": 1e-2, "rounds": 1},
        {"rho": 1e-14, "rounds": 1},
        {"rho": 1e-8, "rounds": 0},
        {"rho": 1e-8, "rounds": 4},
    ],
    hints=[
        "With no rounds, watch the residual as you lower $\\rho$. Where does it turn?",
        "A pivot $\\rho$ adds terms of size $1/\\rho$ to entries of size 1. What is left of those?",
    ],
    solution=r"""Regularization changes the matrix by $\rho$. Dividing by a pivot of size $\rho$
    makes terms of size $1/\rho$, whose rounding changes it by $u/\rho$. Each solve multiplies the
    residual by about the sum, which is least at $\rho = \sqrt u \approx 10^{-8}$.""",
)
