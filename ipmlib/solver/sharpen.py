"""The last digits of a certificate that must be singular.

That no Lyapunov function exists is proved by matrices that live on the unstable modes alone. No
such certificate is inside the cone, so the iterates get only nine or ten digits of it. But write
each matrix as LL' and each other multiplier as a square: then the cone takes care of itself, and
the Gauss-Newton method can go on solving M'z = 0.
"""

import numpy as np
from scipy.linalg import cho_solve

from ipmlib.problem.checks import Array, dense
from ipmlib.solver.conic_form import ConicForm
from ipmlib.solver.dense_factor import cholesky

LARGEST = 10_000_000  # entries of the Jacobian, which is dense


def sharpened(form: ConicForm, z: Array, cutoff: float) -> Array:
    """A point of the cone near z, with no eigenvalue below `cutoff`, and M'z as small as can be."""
    if form.n * z.size > LARGEST:
        return z
    M, flat, n = dense(form.M), slice(form.inequalities.stop), form.n
    owner, free, error = form.K.owner[flat], np.arange(flat.stop) < form.p, np.inf
    z, roots = z / np.abs(z).max(), []
    for cone, rows in form.semidefinite:
        values, vectors = np.linalg.eigh(z[rows].reshape(cone.shape))
        roots.append(L := vectors * np.sqrt(values * (values > cutoff))[:, None, :])
        z[rows] = (L @ L.swapaxes(1, 2)).ravel()
    for count in range(25):
        sizes = np.sqrt(form.K.sizes(z)[flat]) + 1e-150
        along = np.where(free, 1.0, z[flat] / sizes)  # a cone of vectors keeps its direction
        J = [np.zeros((owner.max(initial=-1) + 1, n))]
        np.add.at(J[0], owner, along[:, None] * M[flat])
        for (cone, rows), L in zip(form.semidefinite, roots, strict=True):
            J.append((L.swapaxes(1, 2) @ M[rows].reshape(*cone.shape[:2], -1)).reshape(-1, n))
        H = np.sum([part.T @ part for part in J], axis=0)
        H[np.diag_indices(n)] += 1e-15 * H.diagonal() + 1e-300
        y = cho_solve((cholesky(H), True), -(z @ M) / 2, check_finite=False)

        step = (J[0] @ y)[owner]
        z = np.where(free, z[flat] + 2 * step, z[flat] * (1 + step / sizes) ** 2)
        for (cone, _), L, part in zip(form.semidefinite, roots, J[1:], strict=True):
            L += (part @ y).reshape(cone.shape).swapaxes(1, 2)
            z = np.append(z, L @ L.swapaxes(1, 2))
        before, error = error, float(np.linalg.norm(z @ M))
        if not error > 1e-17 or (error > 0.7 * before and count > 3):
            break
    return z
