"""Time ipmlib against Clarabel on models as CVXPY poses them, and at ten times the size.

    python benchmarks/solve_cvxpy.py [--only WORD] [--growth]

CVXPY's compilation is left out. Each solver's adapter, from CVXPY's data and back, is counted.
Times are CPU times on one thread, the best of up to three runs. Both answers must agree.
"""

import os

for _library in ("OPENBLAS", "OMP", "MKL", "RAYON"):
    os.environ[f"{_library}_NUM_THREADS"] = "1"

import argparse  # noqa: E402
import tracemalloc  # noqa: E402
from statistics import geometric_mean  # noqa: E402
from time import process_time  # noqa: E402
from typing import Any  # noqa: E402

import cvxpy  # noqa: E402
import numpy as np  # noqa: E402

import ipmlib  # noqa: E402

cp: Any = cvxpy


def total_variation(pixels: int, rng: Any) -> Any:
    k = round(pixels**0.5)
    image = np.kron(rng.random((4, 4)), np.ones((k // 4 + 1,) * 2))[:k, :k]
    U, noisy = cp.Variable((k, k)), image + 0.1 * rng.standard_normal((k, k))
    return cp.Problem(cp.Minimize(cp.sum_squares(U - noisy) + 0.2 * cp.tv(U)))


def facility_location(clients: int, rng: Any) -> Any:
    """A chain of depots, each serving ten clients."""
    x, sites = cp.Variable((clients // 10, 2)), rng.random((clients, 2))
    trips = cp.norm(x[np.arange(clients) // 10] - sites, axis=1)
    links = cp.norm(x[1:] - x[:-1], axis=1)
    return cp.Problem(cp.Minimize(rng.uniform(1, 2, clients) @ trips + cp.sum(links)))


def max_cut(order: int, rng: Any) -> Any:
    edges, X = np.triu(rng.random((order, order)) < 0.2, 1), cp.Variable((order, order), PSD=True)
    return cp.Problem(cp.Minimize(cp.sum(cp.multiply(edges + edges.T, X))), [cp.diag(X) == 1])


def nearest_correlation(order: int, rng: Any, squared: bool = False) -> Any:
    C, X = rng.uniform(-0.5, 0.5, (order, order)), cp.Variable((order, order), symmetric=True)
    distance = cp.sum_squares(X - C - C.T) if squared else cp.norm(X - C - C.T, "fro")
    return cp.Problem(cp.Minimize(distance), [X >> 0, cp.diag(X) == 1])


def nearest_correlation_squared(order: int, rng: Any) -> Any:
    return nearest_correlation(order, rng, squared=True)


def logistic_regression(samples: int, rng: Any) -> Any:
    X, w = rng.standard_normal((samples, 20)), cp.Variable(20)
    labels = np.sign(X @ rng.standard_normal(20) + 2 * rng.standard_normal(samples))
    return cp.Problem(cp.Minimize(cp.sum(cp.logistic(-cp.multiply(labels, X @ w))) + cp.norm1(w)))


def entropy(outcomes: int, rng: Any) -> Any:
    A, p = rng.standard_normal((10, outcomes)), cp.Variable(outcomes)
    moments = [cp.sum(p) == 1, A @ p == A @ rng.dirichlet(np.ones(outcomes))]
    return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), moments)


FAMILIES: dict[str, tuple[list, list[int]]] = {
    "second-order cones": ([total_variation, facility_location], [2000, 10_000]),
    "matrix variable": ([max_cut, nearest_correlation, nearest_correlation_squared], [50, 80]),
    "exponential cones": ([logistic_regression, entropy], [1000, 4000]),
}


def timed(problem: Any, solver: Any, repeats: int = 3) -> tuple[float, Any]:
    data, chain, inverse = problem.get_problem_data(solver, solver_opts={})
    times: list[float] = []
    while len(times) < repeats and sum(times) < 0.5:
        start = process_time()
        raw = chain.solver.solve_via_data(data, False, False, {})
        answer = chain.solver.invert(raw, inverse[-1])
        times.append(process_time() - start)
    return min(times), answer


def compare(family: str) -> None:
    models, sizes = FAMILIES[family]
    ratios = []
    for model, size in ((model, size) for model in models for size in sizes):
        problem = model(size, np.random.default_rng(0))
        (ours, a), (theirs, b) = timed(problem, ipmlib.cvxpy_solver()), timed(problem, "CLARABEL")
        same = a.status == "optimal" and abs(a.opt_val - b.opt_val) <= 1e-5 * max(1, abs(a.opt_val))
        ratios += [ours / theirs] * bool(same)
        print(
            f"  {model.__name__:28}{size:6}  {ours:6.3f} s, {a.attr['num_iters']} steps;  Clarabel "
            f"{theirs:6.3f} s, {b.attr['num_iters']} steps" + "  THE ANSWERS DIFFER" * (not same)
        )
    print(f"{family}: {geometric_mean(ratios):.2f} of Clarabel's time, on {len(ratios)} models")


def growth(model: Any, size: int = 2000) -> None:
    costs = []
    for count in (size, 10 * size):
        problem = model(count, np.random.default_rng(0))
        seconds = [
            min(timed(problem, solver, repeats=1)[0] for _ in range(3))
            for solver in (ipmlib.cvxpy_solver(), "CLARABEL")
        ]
        tracemalloc.start()  # it sees the arrays, but not qdldl's own copy of the factor
        timed(problem, ipmlib.cvxpy_solver(), repeats=1)
        costs.append([*seconds, tracemalloc.get_traced_memory()[1]])
        tracemalloc.stop()
    time, theirs, memory = np.divide(costs[1], costs[0])
    print(
        f"{model.__name__:22}{size} to {10 * size}: time x {time:.1f} (Clarabel x {theirs:.1f}), "
        f"memory x {memory:.1f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", default="", help="a part of a family's name")
    parser.add_argument("--growth", action="store_true", help="measure growth instead")
    args = parser.parse_args()
    for family in (name for name in FAMILIES if args.only in name):
        if not args.growth:
            compare(family)
        elif "cones" in family:
            for model in FAMILIES[family][0]:
                growth(model)


if __name__ == "__main__":
    main()
