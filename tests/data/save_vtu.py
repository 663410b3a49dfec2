"""Saves a VTU file again in each of VTK's encodings. Usage: pvpython save_vtu.py FILE FOLDER."""

import sys
from itertools import product

from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader, vtkXMLUnstructuredGridWriter

reader = vtkXMLUnstructuredGridReader()
reader.SetFileName(sys.argv[1])
modes = {"text": 0, "inline": 1, "base64": 2, "raw": 2}
for mode, compressor, header, order in product(modes, range(4), [32, 64], range(2)):
    writer = vtkXMLUnstructuredGridWriter()
    writer.SetInputConnection(reader.GetOutputPort())
    writer.SetFileName(f"{sys.argv[2]}/{mode}-{compressor}-{header}-{order}.vtu")
    writer.SetDataMode(modes[mode])
    writer.SetEncodeAppendedData(mode != "raw")
    writer.SetCompressorType(compressor)
    writer.SetHeaderType(header)
    writer.SetByteOrder(order)
    writer.SetBlockSize(48)
    writer.Write()
