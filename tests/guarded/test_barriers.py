import numpy as np
import pytest
import scipy.sparse as sp

import ipmlib
from ipmlib.core import Orthant, SecondOrder, Semidefinite
from ipmlib.course import examples
from ipmlib.course.ch04.dikin import dikin_ellipsoid
from ipmlib.course.ch05.duals import dual_point
from ipmlib.course.formulas import linear_barrier
from ipmlib.problem.barriers import cone_barrier, log_barrier

MIXED = ipmlib.Problem(
    np.ones(4),
    examples.random_sdp(4, 3).cones
    + examples.random_qcqp(2, 4).functions
    + examples.random_socp(2, 4).cones
    + examples.geometric_program(2, 4).functions,
    G=np.eye(4),
    h=np.ones(4),
)


def differences(f, x):
    return np.array([(f(x + step) - f(x - step)) / 2e-6 for step in 1e-6 * np.eye(len(x))])


@pytest.mark.parametrize(
    "phi",
    [
        log_barrier(examples.inequality_lp(9, 4), np.arange(1, 10)),
        log_barrier(examples.geometric_program(5, 4)),
        log_barrier(examples.random_qcqp(3, 4)),
        log_barrier(MIXED),
        (2 * log_barrier(MIXED) + log_barrier(MIXED)).compose(np.tri(4), np.full(4, 0.01)),
    ],
)
def test_derivatives_agree_with_finite_differences(phi):
    x = np.array([0.02, -0.01, 0.03, 0.01])
    assert phi.gradient(x) == pytest.approx(differences(phi.value, x), rel=1e-6, abs=1e-7)
    assert phi.hessian(x) == pytest.approx(differences(phi.gradient, x), rel=1e-6, abs=1e-7)


def test_degrees_add_and_survive_affine_maps():
    assert log_barrier(MIXED).degree == 3 + 2 + 2 * 2 + 2 + 4
    disk = cone_barrier(SecondOrder(3)).compose(np.eye(3, 2), [0, 0, 1])
    assert (disk + 3 * cone_barrier(Orthant(2))).degree == 2 + 3 * 2
    assert disk.value(np.array([0.6, 0])) == pytest.approx(-np.log(1 - 0.36))


def test_the_written_out_barrier_is_the_general_one():
    problem, x = examples.hexagon_lp(), np.array([0.2, -0.3])
    phi = log_barrier(problem)
    value, gradient, hessian = linear_barrier(problem.G, problem.h, x)
    assert value == pytest.approx(phi.value(x))
    assert gradient == pytest.approx(phi.gradient(x)) and hessian == pytest.approx(phi.hessian(x))


def test_the_center_ignores_scaling_but_not_repetition():
    def center(G, h, **options):
        return ipmlib.analytic_center(ipmlib.lp([0], G, h), **options).x[0]

    assert center([[50], [-1]], [50, 0]) == pytest.approx(1 / 2)
    assert center([[1], [-1], [-1]], [1, 0, 0]) == pytest.approx(2 / 3)
    assert center([[1], [-1]], [1, 0], weights=[1, 2]) == pytest.approx(2 / 3)


def test_an_unbounded_set_has_no_center_and_a_flat_objective_no_path():
    quadrant = ipmlib.lp([1, 0], -np.eye(2), [0, 0])
    result = ipmlib.analytic_center(quadrant)
    assert result.status == "unbounded" and result.certificate.min() >= 0
    with pytest.raises(ValueError, match="no central point"):
        ipmlib.central_path(quadrant, [1])


def test_a_distant_central_point_is_exact():
    path = ipmlib.central_path(ipmlib.lp([1, 1], -np.eye(2), [0, 0]), [1e-7, 1e5])
    assert path.x[:, 0] == pytest.approx([1e7, 1e-5], rel=1e-7)


def test_the_feasible_set_lies_between_the_two_ellipsoids():
    problem = examples.hexagon_lp()
    G, h = problem.G, problem.h
    for x in ([0, 0], [0.9, 0.1], [-1, -0.4]):
        assert (dikin_ellipsoid(problem, x).boundary() @ G.T < h).all()
    inner = dikin_ellipsoid(problem, ipmlib.analytic_center(problem).x)
    vertices = [np.linalg.solve(G[[i - 1, i]], h[[i - 1, i]]) for i in range(6)]
    assert inner.norm(vertices).max() <= np.sqrt(6 * 5)


@pytest.mark.parametrize("weights", [None, [1, 2, 3, 4, 5, 6]])
def test_gap_on_the_central_path_is_theta_over_t(weights):
    problem, ts = examples.hexagon_lp(), np.array([100, 0.1, 3])
    path = ipmlib.central_path(problem, ts, weights=weights)
    assert path.lam @ problem.G == pytest.approx(np.tile(-problem.objective.c, (3, 1)))
    assert path.objective + path.lam @ problem.h == pytest.approx(path.gap)
    assert path.gap == pytest.approx((21 if weights else 6) / ts)


def test_the_dual_matrix_on_the_path_is_the_inverse_slack_over_t():
    problem = examples.random_sdp(4, 5)
    path = ipmlib.central_path(problem, 10)
    (Z,), slack = path.textbook[0].cone_duals, problem.cones[0].slack(path.x[0])
    assert Z @ slack == pytest.approx(np.eye(5) / 10, abs=1e-10)


def test_only_the_corrected_dual_point_is_feasible_off_the_path():
    problem = examples.hexagon_lp()
    x = ipmlib.central_path(problem, 5).x[0] + 0.02
    textbook, corrected = (dual_point(problem, x, 5, corrected=c).lam for c in (False, True))
    assert abs(problem.objective.c + textbook @ problem.G).max() > 1e-2
    assert abs(problem.objective.c + corrected @ problem.G).max() < 1e-12
    assert corrected.min() > 0


@pytest.mark.parametrize("order", [2, 4, 7])
@pytest.mark.parametrize("layout", [None, sp.csr_array])
def test_log_det_sees_only_the_symmetric_part(order, layout):
    root = np.random.default_rng(order).standard_normal((order, order))
    x = (root @ root.T + np.eye(order)).ravel()
    phi = cone_barrier(Semidefinite(order), layout and layout(-np.eye(order**2)))
    assert x @ phi.hessian(x) @ x == pytest.approx(order)
    assert phi.value(x + (root - root.T).ravel()) == pytest.approx(phi.value(x))


def test_the_barrier_of_a_thousand_matrix_inequalities_is_the_sum_of_theirs():
    cones = [ipmlib.MatrixInequality([[[1.0]]], [[-1.0]])] * 1000
    phi, x = log_barrier(ipmlib.Problem([1], cones)), np.array([0.5])
    assert phi.degree == 1000 and phi.value(x) == pytest.approx(1000 * np.log(2))
