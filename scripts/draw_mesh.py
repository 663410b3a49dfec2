#!/usr/bin/env python3
"""Draws a 2D candidate's mesh over its material: draw_mesh.py candidates/ID.h5 PICTURE.png."""

import argparse

import h5py
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("candidate")
    parser.add_argument("picture")
    arguments = parser.parse_args()
    with h5py.File(arguments.candidate) as file:
        x, y = file["mesh/points"][:].T
        mesh, phi = Triangulation(x, y, file["mesh/cells"][:]), file["fields/phi"][:]
    figure = Figure(figsize=(12, 12 * (y.max() - y.min()) / (x.max() - x.min())))
    axes = figure.add_axes((0.0, 0.0, 1.0, 1.0), xmargin=0, ymargin=0)
    axes.tricontourf(mesh, phi, levels=[0, 2], colors=["#9cc3e6"])
    axes.triplot(mesh, color="#22303c", linewidth=0.2)
    axes.set_axis_off()
    figure.savefig(arguments.picture, dpi=100)


if __name__ == "__main__":
    main()
