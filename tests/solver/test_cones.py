"""What every cone's scaling promises."""

import numpy as np
import pytest
import scipy.sparse as sp

from ipmlib.solver.cones import Exponential, Linear, Power, Product, SecondOrder, Semidefinite

VECTORS = [SecondOrder(6, 2), SecondOrder(3, 4, blocks=True), SecondOrder(1, 2), Exponential(5)]
VECTORS += [Power(np.array([0.01, 0.3, 0.5, 0.9]))]
CONES = [Linear(5), *VECTORS, Semidefinite(4, 3)]
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")  # a log is tried outside the cone


def rescaled(cone, spread=0.2):
    """Scale at a random s and z. Return them, and a direction."""
    rng, e = np.random.default_rng(0), cone.identity
    s, z, d = rng.normal(size=(3, e.size))
    for part, rows in getattr(cone, "parts", [(cone, slice(None))]):
        if isinstance(part, Semidefinite):
            s[rows], z[rows], d[rows] = (part.symmetric(v[rows]) for v in (s, z, d))
    s, z = 2 * (e + spread * s / abs(s).max()), (e + spread * z / abs(z).max()) / 3
    cone.rescale(s, z)
    return s, z, d


@pytest.mark.parametrize("spread", [0, 1e-5, 0.2])
@pytest.mark.parametrize("cone", [*CONES, Product(CONES)])
def test_the_scaling_takes_s_and_z_to_one_point(cone, spread):
    s, z, d = rescaled(cone, spread)
    np.testing.assert_allclose(cone.scale_slack(s), cone.lam, atol=1e-10)
    np.testing.assert_allclose(cone.unscale_dual(cone.lam), z, atol=1e-10)
    np.testing.assert_allclose(cone.correction(cone.lam, d), d, atol=1e-10)
    assert cone.lam @ cone.inverse == pytest.approx(cone.degree)
    assert cone.identity @ cone.identity == pytest.approx(cone.degree)


@pytest.mark.parametrize("cone", [*CONES, Product(CONES)])
def test_the_longest_step_ends_on_the_boundary(cone):
    s, _, d = rescaled(cone)
    ds = 3 * d - 2 * s
    length = 1 / cone.shrink_rate(cone.scale_slack(ds), 0 * ds)
    assert (
        cone.depths(s + 0.999 * length * ds).min() > 0 > cone.depths(s + 1.01 * length * ds).min()
    )


@pytest.mark.parametrize("cone", VECTORS)
def test_both_linear_systems_get_the_square_of_the_scaling(cone):
    size = rescaled(cone)[0].size
    T = np.column_stack([cone.scale_slack(column) for column in np.eye(size)])
    for M in (np.eye(size), sp.eye_array(size, format="csr")):
        np.testing.assert_allclose(cone.gram(M), T.T @ T, atol=1e-10)
    i, j, added = cone.pattern()
    K = np.diag(np.append(np.zeros(size), added))
    K[i, j] = K[j, i] = cone.square()
    np.testing.assert_allclose(np.linalg.inv(K)[:size, :size], -T.T @ T, atol=1e-10)


@pytest.mark.parametrize("cone", VECTORS[3:])
def test_the_barriers_gradient_at_the_shadow_of_z_is_minus_z(cone):
    z = rescaled(cone)[1].reshape(cone.shape)
    shadow = cone.shadow(z)
    J = cone.root(shadow)
    np.testing.assert_allclose(np.einsum("kic,kjc,jc->ic", J, J, shadow), z, atol=1e-10)
