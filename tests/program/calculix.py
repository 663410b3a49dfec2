"""Solves an exported design with CalculiX's quadratic elements, and prints what it finds as JSON.

Usage: calculix.py PROBLEM.toml DESIGN.inp. It reads supports by axis, forces, tractions and springs.
A problem with a density also gets its first frequencies, with its carried masses.
"""

import json
import subprocess
import sys
import tomllib
from collections import Counter, defaultdict
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Table = dict[str, Any]

QUADRATIC = {"CPS3": "CPS6", "CPE3": "CPE6", "C3D4": "C3D10"}
# In the order of CalculiX's mid-side nodes. A triangle has the first three.
EDGES = [(0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)]


class Design:
    """An export, with a node added on each edge."""

    def __init__(self, deck: str) -> None:
        mesh, _, material = deck.partition("*MATERIAL")
        self.material = "*MATERIAL" + material
        self.points: dict[int, Array] = {}
        self.sets: dict[str, set[int]] = {}
        for card in mesh.split("\n*")[1:]:
            head, *lines = card.splitlines()
            rows = [line.split(",") for line in lines]
            if head == "NODE":
                self.points = {int(row[0]): np.array(row[1:], float) for row in rows}
            elif head.startswith("ELEMENT"):
                self.element = QUADRATIC[head.split("=")[1]]
                self.cells = [[int(node) for node in row[1:]] for row in rows]
            elif head.startswith("NSET"):
                self.sets[head.split("=")[1]] = {int(node) for row in rows for node in row}
        self.dimension = len(self.cells[0]) - 1
        self.thickness = float(material.split()[-1]) if self.dimension == 2 else 1.0
        sides = Counter(side for cell in self.cells for side in combinations(sorted(cell), self.dimension))
        self.surface = [side for side, count in sides.items() if count == 1]
        self.middles: dict[frozenset[int], int] = {}
        for cell in self.cells:
            cell += [self.middle(cell[a], cell[b]) for a, b in EDGES[: 3 * self.dimension - 3]]

    def middle(self, a: int, b: int) -> int:
        node = self.middles.setdefault(frozenset((a, b)), len(self.points) + 1)
        self.points[node] = (self.points[a] + self.points[b]) / 2
        return node

    def areas(self, region: str) -> dict[int, float]:
        """The integral of each node's shape function over the region's facets."""
        areas: dict[int, float] = defaultdict(float)
        for facet in filter(self.sets[region].issuperset, self.surface):
            arms = np.array([self.points[node] - self.points[facet[0]] for node in facet[1:]])
            area = self.thickness * float(np.sqrt(np.linalg.det(arms @ arms.T))) / (self.dimension - 1)
            at_corner, at_middle = (1 / 6, 2 / 3) if self.dimension == 2 else (0, 1 / 3)
            for node in facet:
                areas[node] += at_corner * area
            for a, b in combinations(facet, 2):
                areas[self.middle(a, b)] += at_middle * area
        return areas

    def forces(self, loads: list[Table]) -> dict[int, Array]:
        forces: dict[int, Array] = defaultdict(lambda: np.zeros(self.dimension))
        for load in loads:
            # A region with no facets is loaded at its vertices.
            shares = self.areas(load["on"]) or dict.fromkeys(self.sets[load["on"]], 1.0)
            total = sum(shares.values())
            traction = np.array(load["force"]) / total if "force" in load else np.array(load["traction"])
            for node, share in shares.items():
                forces[node] += share * traction
        return forces

    def deck(self, supports: list[Table], case: Table) -> list[str]:
        lines = ["*NODE, NSET=all"]
        lines += [f"{node}, " + ", ".join(f"{x:.12e}" for x in at) for node, at in self.points.items()]
        lines.append(f"*ELEMENT, TYPE={self.element}, ELSET=design")
        lines += [", ".join(map(str, [number, *cell])) for number, cell in enumerate(self.cells, 1)]
        number = len(self.cells)
        for spring in case.get("springs", []):
            axis = int(np.argmax(np.abs(spring["direction"]))) + 1
            for node, area in self.areas(spring["on"]).items():
                number += 1
                lines += [f"*ELEMENT, TYPE=SPRING1, ELSET=s{number}", f"{number}, {node}"]
                lines += [f"*SPRING, ELSET=s{number}", str(axis), f"{spring['stiffness'] * area:.12e}"]
        lines += [self.material.strip(), "*BOUNDARY"]
        for support in supports:
            axes = "xyz"[: self.dimension] if support["fix"] == "all" else support["fix"]
            for node in self.sets[support["on"]] | set(self.areas(support["on"])):
                lines += [f"{node}, {'xyz'.index(axis) + 1}" for axis in axes]
        lines += ["*STEP", "*STATIC", "*CLOAD"]
        for node, force in self.forces(case["loads"]).items():
            lines += [f"{node}, {axis}, {part:.12e}" for axis, part in enumerate(force, 1)]
        return [*lines, "*NODE FILE, OUTPUT=2D", "U", "*EL FILE", "S", "*END STEP", ""]


def result(name: str) -> dict[int, Array]:
    """A block of the results file, whose columns have fixed widths."""
    block = Path("job.frd").read_text().split(f" -4  {name}")[1].split("\n -3")[0]
    rows = [line for line in block.splitlines() if line.startswith(" -1")]
    return {
        int(row[3:13]): np.array([row[at : at + 12] for at in range(13, len(row), 12)], float) for row in rows
    }


def von_mises(stress: Array) -> float:
    normal, shear = stress[:3], stress[3:]
    return float(np.sqrt(1.5 * np.sum((normal - normal.mean()) ** 2) + 3 * np.sum(shear**2)))


def solve(problem: Table, design: Design, case: Table) -> Table:
    Path("job.inp").write_text("\n".join(design.deck(problem["support"], case)))
    subprocess.run(["ccx", "job"], check=True, stdout=subprocess.DEVNULL)
    moved = {node: vector[: design.dimension] for node, vector in result("DISP").items()}
    return {
        "compliance": sum(force @ moved[node] for node, force in design.forces(case["loads"]).items()),
        "integral of displacement": {
            region: sum((area * moved[node] for node, area in areas.items()), np.zeros(1)).tolist()
            for region in design.sets
            if (areas := design.areas(region))
        },
        "stresses": [[von_mises(stress), *design.points[node]] for node, stress in result("STRESS").items()],
    }


def frequencies(problem: Table, design: Design) -> list[float]:
    deck = "\n".join(design.deck(problem["support"], {"loads": []})).partition("*STEP")[0]
    if "*DENSITY" not in deck:
        deck = deck.replace("*ELASTIC", f"*DENSITY\n{problem['material']['density']}\n*ELASTIC")
    number, carried = len(design.cells), ""
    for mass in problem.get("mass", []):
        areas = design.areas(mass["on"])
        for node, area in areas.items():
            number += 1
            carried += f"*ELEMENT, TYPE=MASS, ELSET=m{number}\n{number}, {node}\n"
            carried += f"*MASS, ELSET=m{number}\n{mass['value'] * area / sum(areas.values()):.12e}\n"
    deck = deck.replace("*MATERIAL", carried + "*MATERIAL")
    Path("job.inp").write_text(deck + "*STEP\n*FREQUENCY\n3\n*END STEP\n")
    subprocess.run(["ccx", "job"], check=True, stdout=subprocess.DEVNULL)
    rows = [line.split() for line in Path("job.dat").read_text().splitlines()]
    return [float(row[3]) for row in rows if len(row) == 5 and row[0].isdigit()][:3]


def main() -> None:
    problem, design = tomllib.loads(Path(sys.argv[1]).read_text()), Design(Path(sys.argv[2]).read_text())
    found: Table = {case["name"]: solve(problem, design, case) for case in problem["case"]}
    if "density" in problem["material"]:
        found["frequencies"] = frequencies(problem, design)
    print(json.dumps(found))


main()
