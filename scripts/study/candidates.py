"""Studies of one candidate: the girder at the reference weights (0.9, 0.1), and the levelset88 cantilever."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .drawing import BLUE, COLOURS, GREY, INK, bands, design, label, report, sheet
from .runs import Array, Lab, Run

REFERENCE = 0.1
# The paper's base case for these studies, in which q starts at 0.
BASE = {"inertia": "1", "damping": "1", "stiffness": "1", "initial": "[1, 0]", "forcing": "clipped"}
# Paths are compared while material goes, which no run finishes sooner.
COMPARED_STEPS = 80
# By this step the base case has forgotten its initial q, and the first holes open.
TRANSIENT_STEPS = 15
PUBLISHED_RATIO = 534.95 / 316.18

FIELDS = {
    "φ₀ = 1, φ₋₁ = 1": ("1", "1"),
    "φ₀ = 1, φ₋₁ = 0.5": ("1", "0.5"),
    "φ₀ = 0.5, φ₋₁ = 1": ("0.5", "1"),
    "φ₀ = 0.5, φ₋₁ = 0.5": ("0.5", "0.5"),
    "4 holes along, at rest": ("{ holes = 4 }", "{ holes = 4 }"),
    "8 holes along, at rest": ("{ holes = 8 }", "{ holes = 8 }"),
}
PRINTED_FORMS = {
    "defaults": [],
    "wave step": ["level_set.step_size=1", "level_set.damping=0.001"],
    "wave step, no settling": ["level_set.step_size=1", "level_set.damping=0.001", "level_set.settle=false"],
    "cubic, stiff void, no guard": [
        "level_set.penalty=3",
        "level_set.void_stiffness=1e-3",
        "level_set.guard=false",
    ],
    "tanh share": ["level_set.material_share=tanh"],
    "augmented Lagrangian": ["level_set.volume_control=augmented-lagrangian"],
    "unclipped forcing": ["weights.forcing=printed"],
    "each normalised": ["level_set.normalisation=each"],
}


def girder(lab: Lab, name: str, *settings: str) -> Run:
    """From solid as in the paper, and not verified, so that its final values are of a kind with its path."""
    weights = f"front.weights=[[{1 - REFERENCE}, {REFERENCE}]]"
    return lab.run(
        name, "girder", weights, "output.verify=false", "level_set.initial=1", *settings, alone=True
    )


def varied(lab: Lab, *settings: str, prefix: str = "weights", **changes: str) -> Run:
    """The base case, with these keys of `[weights]` changed."""
    name = "-".join([prefix, *(f"{key}-{value}" for key, value in changes.items() if value != BASE[key])])
    name = "".join(letter for letter in name if letter not in "[] ")
    return girder(
        lab, name, *(f"weights.{key}={value}" for key, value in (BASE | changes).items()), *settings
    )


def weighted_sum(lab: Lab, q: float = REFERENCE) -> Run:
    return girder(lab, f"fixed-{q:g}", "weights.stiffness=inf", f"front.weights=[[{1 - q:g}, {q:g}]]")


def q_of(run: Run) -> Array:
    return run.dataset("history/weights")[:, 1]


def path_distance(run: Run, other: Run) -> float:
    """The median relative difference of the objectives, step by step, in per cent."""
    paths = [each.path()[TRANSIENT_STEPS:COMPARED_STEPS] for each in (run, other)]
    steps = min(map(len, paths))
    return float(100 * np.median(np.abs(paths[0][:steps] / paths[1][:steps] - 1).max(axis=1)))


def compare(path_axes: Axes, q_axes: Axes, runs: dict[str, Run], against: Run, dashed: bool = False) -> None:
    """Draws each run's path among the objectives and its q, and prints how far it is from `against`."""
    if dashed:
        path_axes.plot(
            *against.path().T, color=INK, linestyle="--", linewidth=0.9, label="weighted sum", zorder=3
        )
        path_axes.plot(
            *against.objectives([against.first]).T, "s", color=INK, markeredgecolor="white", zorder=4
        )
    for (name, run), colour in zip(runs.items(), COLOURS, strict=False):
        q, end = q_of(run), run.objectives([run.first])[0]
        path_axes.plot(*run.path().T, color=colour, linewidth=0.9, label=name)
        path_axes.plot(*end, "o", color=colour, markeredgecolor="white", zorder=4)
        q_axes.plot(q, color=colour, linewidth=0.9)
        late = q[TRANSIENT_STEPS:]
        report(
            name,
            status=run.first["status"],
            steps=len(q),
            objectives=end,
            score=run.score(),
            path_distance=path_distance(run, against),
            early_peak_of_q=q[:TRANSIENT_STEPS].max(),
            later_range_of_q=np.array([late.min(), late.max()]),
            travel_of_q=np.abs(np.diff(late)).sum(),
            last_q=q[-1],
        )
    # A member that breaks sends the compliance far off for a few steps.
    names = against.names
    path_axes.set(xlim=(0.95, 2.3), ylim=(0.95, 4.5), xlabel=label(names[0]), ylabel=label(names[1]))
    path_axes.legend(loc="lower right", frameon=True, edgecolor="none", framealpha=0.9)
    q_axes.axhline(REFERENCE, color=GREY, linewidth=0.8, zorder=0)
    q_axes.set(xlabel="step", ylabel="q, the second weight")


def dynamic_weights(lab: Lab) -> Figure:
    fixed = weighted_sum(lab)
    runs = {f"{forcing} forcing": varied(lab, forcing=forcing) for forcing in ("clipped", "printed")}
    figure, (charts, designs) = bands(3.2, 1.7)
    report(
        "weighted sum",
        steps=fixed.first["steps"],
        objectives=fixed.objectives([fixed.first])[0],
        score=fixed.score(),
    )
    path_axes, q_axes = charts.subplots(1, 2)
    # Fixed weights that differ too little to matter show how much of a difference is chance.
    nearby = [weighted_sum(lab, REFERENCE + shift) for shift in (-0.003, -0.002, -0.001, 0.001, 0.002, 0.003)]
    ends = np.array([run.objectives([run.first])[0] for run in nearby])
    distances = np.array([path_distance(run, fixed) for run in nearby])
    report(
        "nearby fixed weights", scores=ends @ [1 - REFERENCE, REFERENCE], ends=ends, path_distances=distances
    )
    path_axes.plot(*ends.T, "s", color=GREY, markersize=4, label="nearby fixed weights", zorder=3)
    compare(path_axes, q_axes, runs, fixed, dashed=True)
    shown = zip(
        designs.subplots(1, 3), ({"weighted sum": fixed} | runs).items(), [INK, *COLOURS], strict=False
    )
    for axes, (name, run), colour in shown:
        design(axes, run, colour=colour)
        axes.set_title(f"{name}: score {run.score():.3f}")
    return figure


def oscillator(lab: Lab, forcing: str) -> Figure:
    figure = sheet(5.6)
    for (path_axes, q_axes), key in zip(
        figure.subplots(2, 3).T, ("inertia", "damping", "stiffness"), strict=True
    ):
        values = ("0.1", "1", "10", "100") if key == "stiffness" else ("0.1", "1", "10")
        runs = {f"{key} {value}": varied(lab, **{key: value}, forcing=forcing) for value in values}
        compare(path_axes, q_axes, runs, weighted_sum(lab), dashed=True)
        q_axes.set_xlim(0, 120)
    return figure


def initial_weights(lab: Lab) -> Figure:
    figure = sheet(5.6)
    for (path_axes, q_axes), forcing in zip(figure.subplots(2, 2).T, ("clipped", "printed"), strict=True):
        starts = {f"q₀ = {q:g}": f"[{1 - q:g}, {q:g}]" for q in (0, 0.05, 0.1, 0.2, 0.9)}
        runs = {name: varied(lab, initial=start, forcing=forcing) for name, start in starts.items()}
        print(f"With the {forcing} forcing")
        compare(path_axes, q_axes, runs, varied(lab, forcing=forcing))
        path_axes.set_title(f"{forcing} forcing")
        q_axes.set_xlim(0, 120)
    return figure


def initial_fields(lab: Lab) -> Figure:
    runs = {
        name: varied(lab, f"level_set.initial={now}", f"level_set.previous={before}", prefix=f"field-{index}")
        for index, (name, (now, before)) in enumerate(FIELDS.items())
    }
    solid = next(iter(runs.values()))
    figure, (charts, designs) = bands(3.2, 3.3)
    path_axes, q_axes = charts.subplots(1, 2)
    compare(path_axes, q_axes, runs, solid)
    for axes, (name, run), colour in zip(designs.subplots(2, 3).flat, runs.items(), COLOURS, strict=True):
        shares = [each.dataset("fields/theta") for each in (run, solid)]
        report(name, overlap=np.minimum(*shares).sum() / np.maximum(*shares).sum())
        design(axes, run, colour=colour)
        axes.set_title(f"{name}: score {run.score():.3f}")
    return figure


def printed_forms(lab: Lab) -> Figure:
    together = [setting for settings in PRINTED_FORMS.values() for setting in settings]
    forms = PRINTED_FORMS | {"all, no settling": together}
    figure = sheet(9)
    grid = figure.subplots(len(forms), 4)
    for (shape, *charts), (name, settings) in zip(grid, forms.items(), strict=True):
        run = girder(lab, f"printed-{name.replace(',', '').replace(' ', '-')}", *settings)
        scores, volumes = run.path() @ [1 - REFERENCE, REFERENCE], run.dataset("history/volume_fraction")
        design(shape, run, shares=True)
        shape.set_title(name)
        for axes, values in zip(charts, (scores, volumes, q_of(run)), strict=True):
            axes.plot(values, color=BLUE, linewidth=0.8)
            axes.set_ylim(0, 1.03)
        charts[0].set(yscale="log", ylim=(0.9, 1000))
        theta = run.dataset("fields/theta")
        report(
            name,
            status=run.first["status"],
            steps=len(scores),
            score=run.score(),
            volume=float(run.first["volume_fraction"]),
            later_scores=np.percentile(scores[len(scores) // 2 :], [0, 100]),
            worst_score=scores.max(),
            later_volumes=np.percentile(volumes[len(volumes) // 2 :], [0, 100]),
            range_of_q=np.percentile(q_of(run), [0, 100]),
            grey_cells=np.mean((theta > 0.1) & (theta < 0.9)),
        )
    for top, bottom, title in zip(grid[0, 1:], grid[-1, 1:], ("score", "volume fraction", "q"), strict=True):
        top.set_title(title)
        bottom.set_xlabel("step")
    return figure


def levelset88(lab: Lab) -> Figure:
    run = lab.run("levelset88", Path(__file__).with_name("levelset88.toml"), alone=True)
    row, solid = run.first, run.solid["compliance"]
    report(
        "cantilever",
        status=row["status"],
        steps=row["steps"],
        volume=float(row["volume_fraction"]),
        solid=solid,
        optimised=float(row["compliance"]),
        ratio=run.score(),
        fitted_ratio=float(row["fitted_compliance"]) / solid,
        published_ratio=PUBLISHED_RATIO,
    )
    figure = sheet(3)
    shape, history = figure.subplots(1, 2)
    design(shape, run)
    history.plot(run.path(), color=BLUE, label=f"topofront: {run.score():.3f}")
    history.axhline(PUBLISHED_RATIO, color=INK, linestyle="--", label=f"levelset88: {PUBLISHED_RATIO:.3f}")
    history.set(xlabel="step", ylabel=label("compliance"))
    history.legend(loc="upper right")
    return figure
