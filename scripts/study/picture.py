"""The README's picture: the girder's front, with designs beside their points."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure

from .drawing import BLUE, GREY, ORANGE, design
from .fronts import spread
from .runs import Lab

# The designs' lower left corners and their size, as shares of the chart.
CORNERS = [(0.12, 0.81), (0.16, 0.58), (0.25, 0.35), (0.49, 0.39), (0.52, 0.155), (0.775, 0.12)]
SIZE = (0.215, 0.175)
# Where the loads act along the lower edge.
LOADS = (0.3, 0.7)


def front_with_designs(lab: Lab) -> Figure:
    run = lab.run("girder", "girder")
    points, shown = run.objectives(run.table("front")), spread(run, len(CORNERS))
    figure = Figure(figsize=(9, 5.8), dpi=140, layout="constrained")
    axes = figure.subplots()
    axes.plot(*points.T, color=BLUE, linewidth=1, alpha=0.35)
    axes.plot(*points.T, "o", color=BLUE, markersize=6, markeredgecolor="white", markeredgewidth=0.7)
    axes.set_xlabel("compliance under the left load, relative to the solid girder", size=11)
    axes.set_ylabel("compliance under the right load", size=11)
    axes.tick_params(labelsize=10)
    axes.set_xlim(right=points[:, 0].max() + 0.13 * np.ptp(points[:, 0]))
    write = partial(axes.text, 0.99, ha="right", va="top", transform=axes.transAxes)
    write(0.97, "The Pareto front of a girder", size=16, weight="bold")
    write(0.90, f"{len(points)} designs of equal volume, from one run.", size=10.5)
    write(0.855, "A larger arrow marks the load that counts for more.", size=10.5)
    for row, (x, y) in zip(shown, CORNERS, strict=True):
        point = run.objectives([row])[0]
        inset = axes.inset_axes((x, y, *SIZE))
        design(inset, run, int(row["id"]))
        for place, weight in zip(LOADS, run.weights([row])[0], strict=True):
            inset.plot(
                place,
                -0.045,
                "v",
                color=ORANGE,
                markersize=3 + 7 * weight,
                markeredgewidth=0,
                clip_on=False,
                scaley=False,
            )
        axes.plot(*point, "o", color=ORANGE, markersize=9, markeredgecolor="white")
        line = {"arrowstyle": "-", "color": GREY, "linewidth": 0.9, "patchA": inset.patch, "shrinkB": 5}
        axes.annotate("", tuple(point), (0.5, 0.5), textcoords=inset.transAxes, arrowprops=line)
    return figure
