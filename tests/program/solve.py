"""Solves the stored level sets of runs of beam.toml with NumPy alone, and prints a line for each file."""

import sys

import h5py
import numpy as np
from numpy.typing import NDArray

YOUNG, POISSON, VOID, PENALTY = 200.0, 0.3, 1e-3, 3
LAME, SHEAR = YOUNG * POISSON / (1 + POISSON) / (1 - 2 * POISSON), YOUNG / 2 / (1 + POISSON)
PLANE_STRAIN = np.array([[LAME + 2 * SHEAR, LAME, 0], [LAME, LAME + 2 * SHEAR, 0], [0, 0, SHEAR]])


def share(phi: NDArray[np.float64]) -> float:
    """The part of a triangle where the level set is positive."""
    low, middle, high = (float(value) for value in sorted(phi))
    if low > 0 or high <= 0:
        return float(low > 0)
    if middle <= 0:
        return high**2 / (high - low) / (high - middle)
    return 1 - low**2 / (middle - low) / (high - low)


def solve(path: str) -> list[float]:
    """The compliance in each case, and the volume fraction."""
    with h5py.File(path) as file:
        points, cells, phi = (file[name][:] for name in ("mesh/points", "mesh/cells", "fields/phi"))
    stiffness, material = np.zeros((points.size, points.size)), 0.0
    for cell in cells:
        corners = np.c_[np.ones(3), points[cell]]
        area, (dx, dy) = abs(np.linalg.det(corners)) / 2, np.linalg.inv(corners)[1:]
        strain = np.zeros((3, 6))
        strain[0, ::2], strain[1, 1::2], strain[2, ::2], strain[2, 1::2] = dx, dy, dy, dx
        theta, rows = share(phi[cell]), np.c_[2 * cell, 2 * cell + 1].ravel()
        factor = area * (VOID + (1 - VOID) * theta**PENALTY)
        stiffness[np.ix_(rows, rows)] += factor * strain.T @ PLANE_STRAIN @ strain
        material += area * theta

    free, values = np.repeat(points[:, 0] > 1e-9, 2), []
    for centre, along, total in [((2, 0.5), 1, (0, -1)), ((1, 1), 0, (1, -2))]:
        offsets = np.abs(points - centre)
        # Each load covers two equal edges.
        loaded = (offsets[:, 1 - along] < 1e-9) & (offsets[:, along] < 0.1)
        force = np.outer(loaded * np.where(offsets[:, along] < 1e-9, 0.5, 0.25), total).ravel()[free]
        values.append(force @ np.linalg.solve(stiffness[np.ix_(free, free)], force))
    return [*values, material / 2]


for name in sys.argv[1:]:
    print(*solve(name))
