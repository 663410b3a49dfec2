"""Saves the beam of `beam.med`, with its groups, in the other forms that name groups."""

import meshio
import netCDF4
import numpy as np

beam = meshio.read("beam.med")
tetrahedra, triangles = beam.cells_dict["tetra"], beam.cells_dict["triangle"]
wall, tip = beam.points[:, 0] == 0, beam.points[:, 0] == 80

# Salome's groups of nodes. A family may be in several groups, whose names need not be fit for XML.
nodes = meshio.Mesh(
    beam.points,
    [("tetra", tetrahedra)],
    point_data={"point_tags": wall + 2 * tip},
    cell_data={"cell_tags": [-1 - np.arange(len(tetrahedra)) % 2]},
)
nodes.point_tags = {1: ["wall", "<ends>"], 2: ["tip", "<ends>"]}
nodes.cell_tags = {-1: ["body"], -2: ["odd & all", "body"]}
nodes.write("nodes.med")

sets = {"wall": np.flatnonzero(wall), "tip": np.flatnonzero(tip)}
meshio.Mesh(beam.points, [("tetra", tetrahedra)], point_sets=sets).write("blocks.exo")
with netCDF4.Dataset("blocks.exo", "a") as exodus:
    names = exodus.createVariable("eb_names", "S1", ("num_el_blk", "len_string"))
    names[0, :4] = np.frombuffer(b"body", "S1")

meshio.Mesh(
    beam.points,
    [("triangle", triangles), ("tetra", tetrahedra)],
    cell_data={"netgen:index": [1 + tip[triangles[:, 0]], np.ones(len(tetrahedra), int)]},
    field_data={"wall": [1, 2], "tip": [2, 2], "body": [1, 3]},
).write("names.vol")
