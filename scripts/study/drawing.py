"""The look that the pictures share, and the printing of their figures."""

import io
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.tri import Triangulation
from PIL import Image

from .runs import Run

INK, BLUE, ORANGE, GREY, PALE = "#1d2b3a", "#2563a8", "#e0762b", "#9aa5b1", "#eef2f6"
COLOURS = [BLUE, ORANGE, "#2a9d78", "#a24fa0", "#c7a21a", "#c23b4b"]


def set_style() -> None:
    matplotlib.rc("font", size=9)
    matplotlib.rc("text", color=INK)
    matplotlib.rc("axes", edgecolor=GREY, labelcolor=INK, titlesize=9.5)
    matplotlib.rc("axes.spines", top=False, right=False)
    matplotlib.rc("xtick", color=GREY, labelcolor=INK, labelsize=8)
    matplotlib.rc("ytick", color=GREY, labelcolor=INK, labelsize=8)
    matplotlib.rc("lines", linewidth=1.2)
    matplotlib.rc("legend", frameon=False, fontsize=8.5)


def sheet(height: float) -> Figure:
    return Figure(figsize=(9, height), layout="constrained")


def bands(*heights: float) -> tuple[Figure, list[SubFigure]]:
    """A sheet and its parts, from top to bottom."""
    figure = sheet(sum(heights))
    grid = figure.add_gridspec(len(heights), height_ratios=heights)
    return figure, [figure.add_subfigure(grid[row]) for row in range(len(heights))]


def save(figure: Figure, path: Path) -> None:
    """Writes a PNG with a palette, which is a third of the size."""
    buffer = io.BytesIO()
    figure.savefig(buffer, dpi=figure.dpi * 1.3)
    path.parent.mkdir(parents=True, exist_ok=True)
    image = Image.open(buffer).convert("RGB")
    image.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(path, optimize=True)


def label(name: str) -> str:
    return f"{name.replace('_', ' ')} / solid"


def design(axes: Axes, run: Run, candidate: int = 0, colour: str = INK, shares: bool = False) -> None:
    """Draws the material, cut at phi = 0, or with `shares` each cell's share of it in grey."""
    x, y = run.dataset("mesh/points", candidate).T
    mesh = Triangulation(x, y, run.dataset("mesh/cells", candidate).astype(int))
    if shares:
        axes.tripcolor(
            mesh, facecolors=run.dataset("fields/theta", candidate), cmap="Greys", vmin=0, vmax=1.1
        )
    else:
        phi = run.dataset("fields/phi", candidate)
        axes.tricontourf(mesh, phi, levels=[-2, 0, 2], colors=[PALE, colour], antialiased=True)
    axes.set_aspect("equal")
    axes.set_axis_off()


def report(subject: str, **figures: object) -> None:
    def text(value: object) -> str:
        if isinstance(value, np.ndarray):
            return f"({', '.join(text(entry) for entry in value)})"
        return f"{value:.4g}" if isinstance(value, float) else str(value)

    print(
        f"{subject}: " + ", ".join(f"{key.replace('_', ' ')} {text(value)}" for key, value in figures.items())
    )
