"""Studies of whole fronts."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import MaxNLocator

from .drawing import BLUE, GREY, ORANGE, bands, design, label, report, sheet
from .runs import Array, Lab, Row, Run, columns

# The paper's ASD has neither starts from a neighbour nor repair.
PLAIN = ("front.start=solid", "front.repair=false")
PANELS_IN_A_ROW = 5
TRIANGLE = np.array([[0, 0], [1, 0], [0.5, math.sqrt(0.75)]])


def dominated(points: Array) -> list[bool]:
    return [
        bool(np.any(np.all(points <= point, axis=1) & np.any(points < point, axis=1))) for point in points
    ]


def spacings(points: Array) -> Array:
    """The distances between neighbours on a sorted front of two objectives, each scaled by its range."""
    return np.asarray(np.hypot(*np.diff(points / np.ptp(points, axis=0), axis=0).T))


def concavity(points: Array) -> float:
    """How far the deepest point of such a front lies inside its convex hull, in the same measure."""
    angles = np.linspace(0, math.pi / 2, 2000)
    heights = points / np.ptp(points, axis=0) @ np.array([np.cos(angles), np.sin(angles)])
    return float((heights - heights.min(axis=0)).min(axis=1).max())


def centre_of_material(run: Run, candidate: int) -> Array:
    """On a mesh of equal cells."""
    cells = run.dataset("mesh/points", candidate)[run.dataset("mesh/cells", candidate).astype(int)]
    return np.asarray(np.average(cells.mean(axis=1), axis=0, weights=run.dataset("fields/theta", candidate)))


def spread(run: Run, count: int) -> list[Row]:
    """Evenly spaced designs; with over two objectives, the best in each and the best in their sum."""
    rows = run.table("front")
    points = run.objectives(rows)
    if len(run.names) > 2:
        return [rows[index] for index in (*points.argmin(axis=0), points.sum(axis=1).argmin())]
    along = np.concatenate([[0], np.cumsum(spacings(points))])
    return [rows[np.abs(along - target).argmin()] for target in np.linspace(0, along[-1], count)]


def summarise(name: str, run: Run) -> None:
    last, front = run.table("levels")[-1], run.objectives(run.table("front"))
    feasible = run.objectives(run.feasible())
    beaten = sum(dominated(feasible))
    report(
        name,
        levels=last["level"],
        candidates=last["candidates"],
        steps=last["steps"],
        mean_edge=float(last["mean_edge"] or "nan"),
        its_deviation=float(last["std_edge"] or "nan"),
        infeasible=int(last["candidates"]) - len(feasible),
        dominated=beaten,
        merged=len(feasible) - beaten - len(front),
        on_the_front=len(front),
        gaps=len(run.table("gaps")),
        least=front.min(axis=0),
        most=front.max(axis=0),
    )
    if len(run.names) == 2 and len(front) > 1:
        steps = spacings(front)
        report("  spacing on the front", mean=steps.mean(), deviation=steps.std(), largest=steps.max())
        report("  shape of the front", concavity=concavity(front))


def draw_levels(figure: SubFigure, run: Run) -> None:
    """A panel for each level, with its new candidates in orange. A dot's size is the third objective."""
    levels, names = run.levels(), run.names
    everything = np.array([point for level in levels for point in level.values()])
    rows = math.ceil(len(levels) / PANELS_IN_A_ROW)
    grid = figure.subplots(rows, math.ceil(len(levels) / rows), sharex=True, sharey=True, squeeze=False)
    for axes in grid.flat[len(levels) :]:
        axes.set_axis_off()
    for number, (axes, level) in enumerate(zip(grid.flat, levels, strict=False)):
        points = np.array(list(level.values()))
        colours = [BLUE if number and candidate in levels[number - 1] else ORANGE for candidate in level]
        sizes = 14.0
        if len(names) > 2:
            sizes = 5 + 50 * (points[:, 2] - everything[:, 2].min()) / np.ptp(everything[:, 2])
        axes.scatter(points[:, 0], points[:, 1], s=sizes, c=colours, edgecolors="white", linewidths=0.3)
        axes.set_title(f"level {number + 1}: {len(level)}")
    figure.supxlabel(
        label(names[0]) + "".join(f"; larger dots for more {name}" for name in names[2:3]), size=9
    )
    figure.supylabel(label(names[1]), size=9)


def draw_weights(axes: Axes, run: Run) -> None:
    rows = run.table("candidates")
    weights, added = run.weights(rows), columns(rows, ["level"])[:, 0]
    if len(run.names) == 2:
        for level in range(1, int(added.max()) + 1):
            for chosen, colour in ((added < level, BLUE), (added == level, ORANGE)):
                axes.plot(weights[chosen, 1], np.full(chosen.sum(), level), "|", color=colour, markersize=6)
        axes.set(xlabel=f"weight of {run.names[1].replace('_', ' ')}", ylabel="level")
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        axes.invert_yaxis()
        return
    axes.fill(*TRIANGLE.T, fill=False, edgecolor=GREY)
    for level in np.unique(added):
        axes.plot(
            *(weights[added == level] @ TRIANGLE).T, "o", markersize=7 / level**0.7, label=f"level {level:g}"
        )
    for (x, y), name in zip(TRIANGLE, run.names, strict=True):
        axes.text(x, y + (0.03 if y else -0.08), name, ha="center")
    axes.legend(loc="upper left", bbox_to_anchor=(0.85, 1))
    axes.set_aspect("equal")
    axes.set_axis_off()


def refinement(run: Run) -> Figure:
    """The front level by level, its reference weights, its edge lengths and some of its designs."""
    levels, means, deviations = columns(run.table("levels"), ["level", "mean_edge", "std_edge"]).T
    summarise(run.folder.name, run)
    report("  edges by level", mean=means, deviation=deviations)
    heights = [0.5 + 1.6 * math.ceil(len(levels) / PANELS_IN_A_ROW), 2.5, 1.7]
    figure, (top, middle, bottom) = bands(*heights)
    draw_levels(top, run)
    weights, edges = middle.subplots(1, 2)
    draw_weights(weights, run)
    edges.plot(levels, means, "o-", color=BLUE, label="mean")
    edges.plot(levels[1:], deviations[1:], "s--", color=ORANGE, label="standard deviation")
    edges.set(xlabel="level", ylabel="edge length", yscale="log", xticks=levels)
    edges.set_yticks([0.02, 0.05, 0.1, 0.2, 0.5, 1], ["0.02", "0.05", "0.1", "0.2", "0.5", "1"])
    edges.minorticks_off()
    edges.legend()
    shown = spread(run, 4)
    for axes, row in zip(bottom.subplots(1, len(shown)), shown, strict=True):
        design(axes, run, int(row["id"]))
        report(f"  candidate {row['id']}", centre_of_material=centre_of_material(run, int(row["id"])))
        axes.set_title(f"w = ({', '.join(f'{weight:.3g}' for weight in run.weights([row])[0])})")
    return figure


def fine_gripper(lab: Lab) -> Figure:
    """The gripper at the paper's edge length, between the paper's weights and between the example's."""
    settings = ("front.weights=[[0.999, 0.001], [0.7, 0.3]]", "front.max_edge=0.01")
    runs = {
        "defaults": lab.run("gripper-fine", "gripper", *settings),
        "solid starts": lab.run("gripper-fine-plain", "gripper", *settings, *PLAIN, "front.max_levels=6"),
    }
    example = lab.run("gripper-fine-wide", "gripper", settings[1])
    summarise("the example's weights", example)
    figure = sheet(3.4)
    points, edges = figure.subplots(1, 2)
    points.plot(*example.objectives(example.table("front")).T, ".", color=GREY, label="the example's weights")
    edges.plot(*columns(example.table("levels"), ["level", "mean_edge"]).T, ".-", color=GREY)
    for (name, run), colour, marker in zip(runs.items(), (BLUE, ORANGE), "ox", strict=True):
        summarise(name, run)
        points.plot(*run.objectives(run.feasible()).T, marker, color=colour, label=name)
        edges.plot(*columns(run.table("levels"), ["level", "mean_edge"]).T, f"{marker}-", color=colour)
    points.set(xlabel=label(example.names[0]), ylabel=label(example.names[1]))
    points.legend()
    edges.axhline(0.01, color=GREY, linestyle="--")
    edges.set(xlabel="level", ylabel="mean edge; dashed: 0.01")
    return figure


def even_weights(lab: Lab) -> Figure:
    """ASD against as many evenly spaced fixed weights, which form one level and so all start solid."""
    default = lab.run("girder", "girder")
    count = len(default.table("candidates"))
    weights = [[1 - second, second] for second in np.linspace(0.1, 0.9, count).tolist()]
    even = (f"front.weights={weights}", "front.max_levels=1", "weights.stiffness=inf")
    runs = {
        "ASD, solid starts": lab.run("girder-plain", "girder", *PLAIN, "front.max_levels=7"),
        "even weights, solid starts": lab.run(f"even-{count}-plain", "girder", *even, *PLAIN),
        "ASD, defaults": default,
        "even weights, repaired": lab.run(f"even-{count}", "girder", *even),
    }
    figure = sheet(6)
    grid = figure.subplots(2, 2, sharex=True, sharey=True)
    for axes, (title, run) in zip(grid.flat, runs.items(), strict=True):
        summarise(title, run)
        front, everything = run.objectives(run.table("front")), run.objectives(run.feasible())
        report("  best score over the even weights", mean=(front @ np.transpose(weights)).min(axis=0).mean())
        axes.plot(*everything.T, "x", color=ORANGE, markersize=3.5, label="dominated or merged")
        axes.plot(*front.T, "o", color=BLUE, markersize=5, label="on the front")
        axes.set_title(f"{title}: {len(front)} of {len(everything)}")
        axes.set(xlabel=label(run.names[0]), ylabel=label(run.names[1]))
        axes.label_outer()
    grid[0, 1].legend()
    return figure
