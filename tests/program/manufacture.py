"""Measures how well a binary STL keeps a limit of manufacture, and shares no code with the optimiser.

    manufacture.py STL thin THICKNESS       the share of the volume that an opening removes
    manufacture.py STL undercut X Y Z [H]   the share of the area seen along a direction that is undercut
    manufacture.py STL sections X Y Z       the largest share by which a section differs from the middle one
    manufacture.py STL overhang X Y Z ANGLE the share of the surface that faces down flatter, off the plate
    manufacture.py STL drips X Y Z          the number of lowest points that hang above the plate
    manufacture.py STL sectors N            the largest share by which a sector about z is off the mean volume
    manufacture.py STL turned N             the share of the volume that a turn by a sector leaves uncovered
    manufacture.py STL creases              the sum over the edges of length times angle

H is the height of the parting plane. Without it, material must begin at the lowest height of the part.
The two faces of a 2D design are no part of its surface.
"""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def read(path: str) -> Array:
    record = np.dtype([("normal", "<3f4"), ("corners", "<(3,3)f4"), ("spare", "<u2")])
    return np.frombuffer(Path(path).read_bytes()[84:], record)["corners"].astype(np.float64)


def turned(triangles: Array, direction: list[float]) -> Array:
    """In axes of which `direction` is the last."""
    along = np.array(direction) / np.linalg.norm(direction)
    across = np.cross(along, [0.3, 0.5, 0.7])
    across /= np.linalg.norm(across)
    return np.asarray(triangles @ np.array([across, np.cross(along, across), along]).T, np.float64)


def crossings(triangles: Array, pitch: float) -> tuple[Array, Array]:
    """A corner of a grid of rays along z, and the heights where each meets the surface: rising, then NaN."""
    origin = triangles.min((0, 1)) - pitch * np.array([1.318, 1.577, 1.241])
    plan = (triangles - origin)[:, :, :2] / pitch
    first, shape = np.ceil(plan.min(1)).astype(int), plan.max((0, 1)).astype(int) + 3
    sides = np.floor(plan.max(1)).astype(int) - first + 1
    counts = sides.prod(1)
    face = np.repeat(np.arange(len(plan)), counts)
    place = np.arange(len(face)) - np.repeat(counts.cumsum() - counts, counts)
    ray = first[face] + np.stack(np.divmod(place, sides[face, 1]), 1)
    a = plan[face] - ray[:, None]
    b, c = np.roll(a, -1, 1), np.roll(a, -2, 1)
    weights = b[..., 0] * c[..., 1] - b[..., 1] * c[..., 0]
    met = (weights > 0).all(1) | (weights < 0).all(1)
    height = (weights * triangles[face, :, 2])[met].sum(1) / weights[met].sum(1)
    index = ray[met, 0] * shape[1] + ray[met, 1]
    order = np.lexsort((height, index))
    index, height = index[order], height[order]
    turn = np.arange(len(index)) - np.searchsorted(index, index)
    heights = np.full((shape.prod(), turn.max() + 3), np.nan)
    heights[index, turn] = height
    return origin, heights.reshape(*shape, -1)


def inside(heights: Array, level: float) -> NDArray[np.bool_]:
    return np.asarray((heights < level).sum(-1) % 2 == 1)


def dilated(voxels: NDArray[np.bool_], radius: float) -> NDArray[np.bool_]:
    """The voxels within `radius` of any of these, by a separable distance transform."""
    square = np.where(voxels, 0, 10_000).astype(np.int16)
    for axis in range(voxels.ndim):
        rows = np.moveaxis(square, axis, 0)
        before = rows.copy()
        for step in range(1, int(radius) + 1):
            np.minimum(rows[step:], before[:-step] + step * step, out=rows[step:])
            np.minimum(rows[:-step], before[step:] + step * step, out=rows[:-step])
    return square <= radius * radius


def thin(triangles: Array, thickness: float, is_flat: bool) -> float:
    radius = 20 if is_flat else 7
    pitch = 0.45 * thickness / radius
    origin, heights = crossings(triangles, pitch)
    top = triangles[..., 2].max()
    levels = [top / 2] if is_flat else np.arange(origin[2], top + 2 * pitch, pitch)
    material = np.stack([inside(heights, level) for level in levels]).squeeze()
    # A centre is known to half a voxel.
    opened = dilated(~dilated(~material, radius), radius + 0.5)
    return float((material & ~opened).sum() / material.sum())


def undercut(triangles: Array, parting: float | None) -> float:
    size = np.ptp(triangles, axis=(0, 1)).max()
    heights = crossings(triangles, size / 400)[1]
    seen = heights[~np.isnan(heights[..., 0])]
    plane = triangles[..., 2].min() if parting is None else parting
    is_whole = np.isnan(seen[:, 2]) & (seen[:, 0] < plane + 1e-5 * size) & (seen[:, 1] > plane - 1e-5 * size)
    return float(1 - is_whole.mean())


def sections(triangles: Array) -> float:
    heights = crossings(triangles, np.ptp(triangles, axis=(0, 1)).max() / 400)[1]
    cuts = [inside(heights, level) for level in np.linspace(np.nanmin(heights), np.nanmax(heights), 11)[1:-1]]
    return float(max((cut != cuts[4]).sum() for cut in cuts) / cuts[4].sum())


def overhang(triangles: Array, angle: float) -> float:
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    areas, heights = np.linalg.norm(normals, axis=1), triangles[..., 2]
    is_raised = heights.max(1) > heights.min() + 1e-5 * np.ptp(heights)
    is_flat = -normals[:, 2] > (np.cos(np.radians(angle)) + 1e-4) * areas
    return float(areas[is_raised & is_flat].sum() / areas.sum())


def drips(triangles: Array) -> float:
    """A vertex hangs if it has material above it and no neighbour as low."""
    points, nodes = np.unique(triangles.reshape(-1, 3), axis=0, return_inverse=True)
    nodes, heights = nodes.reshape(-1, 3), triangles[..., 2]
    lowest, facing = np.full(len(points), np.inf), np.zeros(len(points))
    np.minimum.at(lowest, nodes, np.minimum(np.roll(heights, 1, 1), np.roll(heights, 2, 1)))
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    np.add.at(facing, nodes, normals[:, 2:])
    slack = 1e-5 * np.ptp(heights)
    is_raised = points[:, 2] > heights.min() + slack
    return float((is_raised & (facing < 0) & (lowest > points[:, 2] - slack)).sum())


def sectors(triangles: Array, count: int) -> tuple[float, float]:
    """How far the sectors differ in volume, and in shape."""
    size = np.ptp(triangles, axis=(0, 1)).max()
    origin, heights = crossings(triangles, size / 700)
    x, y = origin[:2, None, None] + size / 700 * np.indices(heights.shape[:2])
    sector = (np.arctan2(y, x) / (2 * np.pi) % 1 * count).astype(int) % count
    lengths = np.nansum(np.diff(heights)[..., ::2], -1)
    volumes = np.bincount(sector.ravel(), lengths.ravel())
    image = ((x + 1j * y) * np.exp(2j * np.pi / count) - complex(*origin[:2])) * 700 / size
    i, j = (
        part.round().astype(int).clip(0, n - 1)
        for part, n in zip((image.real, image.imag), x.shape, strict=True)
    )
    cuts = np.stack(
        [inside(heights, z) for z in np.linspace(np.nanmin(heights), np.nanmax(heights), 11)[1:-1]]
    )
    return float(np.abs(volumes / volumes.mean() - 1).max()), float(
        (cuts & ~cuts[:, i, j]).sum() / cuts.sum()
    )


def creases(triangles: Array) -> float:
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    nodes = np.unique(triangles.reshape(-1, 3), axis=0, return_inverse=True)[1].reshape(-1, 3)
    ends = np.sort(np.stack([nodes, np.roll(nodes, 1, 1)], 2).reshape(-1, 2), 1)
    one, other = np.lexsort(ends.T).reshape(-1, 2).T
    lengths = np.linalg.norm(triangles - np.roll(triangles, 1, 1), axis=2).ravel()
    cosines = (normals[one // 3] * normals[other // 3]).sum(1)
    return float(lengths[one] @ np.arccos(cosines.clip(-1, 1)))


def measure(triangles: Array, name: str, numbers: list[float]) -> float:
    is_flat = len(np.unique(triangles[..., 2])) == 2
    if name == "thin":
        return thin(triangles, numbers[0], is_flat)
    if name in ("sectors", "turned"):
        return sectors(triangles, int(numbers[0]))[name == "turned"]
    if name in ("overhang", "drips"):
        sides = turned(
            triangles[np.ptp(triangles[..., 2], axis=1) > 0] if is_flat else triangles, numbers[:3]
        )
        return overhang(sides, numbers[3]) if name == "overhang" else drips(sides)
    if name == "undercut":
        return undercut(turned(triangles, numbers[:3]), numbers[3] if numbers[3:] else None)
    return sections(turned(triangles, numbers)) if name == "sections" else creases(triangles)


if __name__ == "__main__":
    print(measure(read(sys.argv[1]), sys.argv[2], [float(number) for number in sys.argv[3:]]))
