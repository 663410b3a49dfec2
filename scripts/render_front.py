"""Renders each design of a run's front to a PNG file: its verified shape, or else its cut at phi = 0.

    pvpython scripts/render_front.py RUN_FOLDER OUT_FOLDER

Without a display, put `xvfb-run -a -s -noreset` in front.
"""

import argparse
import math
from pathlib import Path

from paraview import servermanager, simple

WIDTH = 1200
MATERIAL = [0.25, 0.45, 0.75]


def aim(view: servermanager.Proxy, bounds: tuple[float, ...]) -> list[int]:
    """Frames the whole mesh, so that all designs have one scale. Returns the picture's size."""
    centre = [(bounds[2 * axis] + bounds[2 * axis + 1]) / 2 for axis in range(3)]
    sides = [bounds[2 * axis + 1] - bounds[2 * axis] for axis in range(3)]
    yaw, pitch = (0.55, 0.4) if sides[2] > 0 else (0.0, 0.0)
    right = [math.cos(yaw), 0.0, -math.sin(yaw)]
    up = [-math.sin(pitch) * math.sin(yaw), math.cos(pitch), -math.sin(pitch) * math.cos(yaw)]
    back = [math.cos(pitch) * math.sin(yaw), math.sin(pitch), math.cos(pitch) * math.cos(yaw)]
    extents = [sum(abs(a) * b for a, b in zip(axis, sides, strict=True)) for axis in (right, up)]
    width, height = (extent + 0.06 * max(extents) for extent in extents)
    view.CameraParallelProjection = 1
    view.CameraFocalPoint = centre
    view.CameraPosition = [c + 3 * max(sides) * b for c, b in zip(centre, back, strict=True)]
    view.CameraViewUp = up
    view.CameraParallelScale = height / 2
    return [round(WIDTH * side / max(width, height)) for side in (width, height)]


def times(reader: servermanager.Proxy) -> list[float]:
    return list(reader.GetProperty("TimestepValues")) or [0.0]


def shapes(front: Path, reader: servermanager.Proxy) -> servermanager.Proxy:
    """The material at each time of the front that `reader` has opened."""
    listed = front.resolve().with_name("shapes.xdmf")
    if listed.is_file():
        verified = simple.Xdmf3ReaderS(FileName=[str(listed)])
        verified.UpdatePipeline(0.0)
        if verified.FieldData.GetArray("id") is not None and times(verified) == times(reader):
            return verified
    designed = simple.Threshold(
        Input=reader, Scalars=["CELLS", "theta"], LowerThreshold=1e-300, UpperThreshold=2
    )
    return simple.Clip(Input=designed, ClipType="Scalar", Scalars=["POINTS", "phi"], Value=0.0, Invert=0)


def render(front: Path, out: Path) -> None:
    """Writes POSITION-candidate-ID.png for each design; positions follow front.csv from 0."""
    reader = simple.Xdmf3ReaderS(FileName=[str(front.resolve())])
    reader.UpdatePipeline(0.0)
    if reader.PointData.GetArray("phi") is None:
        raise SystemExit(f"{front}: the front has no design yet")

    view = simple.CreateRenderView(
        OrientationAxesVisibility=0, UseColorPaletteForBackground=0, Background=[1, 1, 1]
    )
    display = simple.Show(shapes(front, reader), view)
    display.ColorArrayName = ["POINTS", ""]
    display.AmbientColor = display.DiffuseColor = MATERIAL
    display.Ambient = 0.25
    # The first render resets the camera.
    simple.Render(view)
    view.ViewSize = size = aim(view, reader.GetDataInformation().GetBounds())

    out.mkdir(parents=True, exist_ok=True)
    for position, time in enumerate(times(reader)):
        view.ViewTime = time
        reader.UpdatePipeline(time)
        candidate = round(reader.FieldData["id"].GetRange()[0])
        picture = out / f"{position:04}-candidate-{candidate:04}.png"
        simple.SaveScreenshot(str(picture), view, ImageResolution=size)
        print(picture)


def main() -> None:
    parser = argparse.ArgumentParser(description="Renders each design of a run's front to a PNG file.")
    parser.add_argument("run_folder", type=Path)
    parser.add_argument("out_folder", type=Path)
    arguments = parser.parse_args()
    front = arguments.run_folder / "front.xdmf"
    if not front.is_file():
        parser.error(f"there is no {front}")
    render(front, arguments.out_folder)


if __name__ == "__main__":
    main()
