"""Prints a line of JSON for each step that each of ParaView's XDMF readers finds in each file."""

import json
import sys

from paraview import simple, vtk


def largest(arrays: vtk.vtkFieldData) -> dict[str, float]:
    """The largest value of each array's first component."""
    return {
        arrays.GetArrayName(k): arrays.GetArray(k).GetRange()[1] for k in range(arrays.GetNumberOfArrays())
    }


for path in sys.argv[1:]:
    for reader in (
        simple.XDMFReader(FileNames=[path]),
        simple.Xdmf3ReaderS(FileName=[path]),
        simple.Xdmf3ReaderT(FileName=[path]),
    ):
        reader.UpdatePipelineInformation()
        for time in list(reader.GetProperty("TimestepValues")) or [0.0]:
            reader.UpdatePipeline(time)
            grid = reader.GetClientSideObject().GetOutputDataObject(0)
            step = {"path": path, "cells": grid.GetNumberOfCells(), "bounds": grid.GetBounds()}
            for arrays in (grid.GetPointData(), grid.GetCellData(), grid.GetFieldData()):
                step |= largest(arrays)
            print(json.dumps(step), flush=True)
