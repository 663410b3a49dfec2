"""Uses the pages that report.rs has made in this folder, as a reader would. The argument is the browser."""

import csv
import functools
import http.server
import shutil
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path

import h5py
import numpy as np
from browser import Page, browser

RUNS = ["front", "solid", "modal", "missed"]
FRONT, SOLID, MODAL, MISSED = (Path(run, "report.html").resolve().as_uri() for run in RUNS)
CHECKS: list[Callable[[Page], None]] = []


def check(function: Callable[[Page], None]) -> None:
    CHECKS.append(function)


def rows_of(run: str) -> list[dict[str, str]]:
    with Path(run, "candidates.csv").open() as file:
        return list(csv.DictReader(file))


def listed(page: Page) -> list[int]:
    return list(page.value("$$('#table tbody tr').map((row) => Number(row.cells[0].textContent))"))


def shown(page: Page) -> int:
    return int(page.text("#design-title").split()[1])


def pixels(page: Page) -> str:
    page.settle()
    return str(page.value("$('.pane canvas').toDataURL()"))


def point_at(page: Page, point: list[float]) -> str:
    """What the view says of the nearest face in the line of sight of a point."""
    page.settle()
    x, y, _ = page.value(f"viewer.panes[0].seen.project(toModel({point}))")
    box = page.value("$('.pane').getBoundingClientRect()")
    page.point(box["x"] + x, box["y"] + y)
    return str(page.value("$('.tip').hidden ? '' : $('.tip').innerText"))


def export(page: Page) -> None:
    """Runs the page's command from another folder."""
    Path("elsewhere").mkdir(exist_ok=True)
    subprocess.run(page.text("#command"), shell=True, check=True, cwd="elsewhere")
    Path("elsewhere", f"design-{shown(page)}.svg").unlink()


@check
def tab_chooses_nothing_and_copy_copies_the_chosen_design(page: Page) -> None:
    page.open(f"{FRONT}#2")
    for _ in range(60):
        page.press("Tab")
        if page.value("document.activeElement.id") == "copy":
            break
    page.press("Enter")
    page.wait("$('#copy').textContent === 'Copied'")
    assert " --candidate 2 --to design-2.svg" in page.value("String(getSelection())")


@check
def the_address_chooses_or_says_that_it_cannot(page: Page) -> None:
    page.open(f"{FRONT}#2")
    page.value("location.hash = '#5'")
    page.wait("$('#design-title').textContent.startsWith('Candidate 5 ')")
    assert page.value("$('#address').hidden")
    page.open(f"{FRONT}#999")
    assert "no candidate 999" in page.text("#address") and not page.value("$('#address').hidden")


@check
def names_stay_whole_and_beside_their_values_in_any_window(page: Page) -> None:
    measure = """$$('#values tr').slice(1).map((row) => {
        const box = (cell) => {
            const text = new Range();
            text.selectNodeContents(cell);
            return text.getBoundingClientRect();
        };
        const [name, value] = [...row.cells].map(box);
        const right = Math.max(...[...row.cells].map((it) => box(it).right));
        return [name.height, Math.abs(name.top - value.top), right];
    })"""
    page.open(MODAL)
    for width in [390, 960, 1024, 1366]:
        page.resize(width, 800)
        edge = page.value("$('#values-section').getBoundingClientRect().right")
        for height, apart, right in page.value(measure):
            assert height < 24 and apart < 4 and right < edge, (width, height, apart, right)
        assert page.value("document.documentElement.scrollWidth") <= width


@check
def the_command_is_on_the_first_screen_of_a_laptop(page: Page) -> None:
    for address in [FRONT, SOLID, MISSED]:
        page.open(address, 1366, 650)
        page.settle()
        box = page.value("$('#copy').getBoundingClientRect()")
        assert page.value(f"document.elementFromPoint({box['x'] + 5}, {box['bottom'] - 2})?.id") == "copy"
        assert page.value("$('#stage').clientHeight") > 250


@check
def the_filter_gives_the_rows_or_names_the_bad_term(page: Page) -> None:
    page.open(FRONT)
    rows = rows_of("front")
    sags = sorted(float(row["sag"]) for row in rows)
    bound = f"{(sags[0] + sags[-1]) / 2:.4f}"
    stiff = {int(row["id"]) for row in rows if float(row["sag"]) < float(bound)}
    assert 0 < len(stiff) < len(rows)
    full = {int(row["id"]) for row in rows if round(float(row["volume"]), 5) <= 0.45}
    assert any(float(row["volume"]) > 0.45 for row in rows if int(row["id"]) in full)
    everything = {int(row["id"]) for row in rows}
    for terms, expected, fault in [
        (f"sa<{bound}", stiff, ""),
        (f"sag < {bound.replace('.', ',')}", stiff, ""),
        ("status=converged", {int(row["id"]) for row in rows if row["status"] == "converged"}, ""),
        ("status!=converged", {int(row["id"]) for row in rows if row["status"] != "converged"}, ""),
        ("volume<=0.45", full, ""),
        (f"fre<0.12 sag<{bound}", stiff, "fre<0.12"),
        ("s<1", everything, "sag or"),
        ("sag<1,000", everything, "sag<1,000"),
        ("status=good", everything, "status=good"),
        ("best", everything, "best"),
    ]:
        page.enter("#filter", terms)
        faults = page.text("#filter-faults")
        assert set(listed(page)) == expected and fault in faults and bool(faults) == bool(fault), (
            terms,
            faults,
        )
        marks = page.value("$$('#front .mark').map((it) => [+it.dataset.id, +getComputedStyle(it).opacity])")
        assert marks and all((opacity > 0.5) == (number in expected) for number, opacity in marks)


@check
def arrows_follow_the_table(page: Page) -> None:
    page.open(FRONT)
    page.enter("#filter", "id>=2")
    page.click("#table th:nth-child(4) button")
    order = [int(row["id"]) for row in sorted(rows_of("front"), key=lambda row: float(row["dent"]))]
    order = [number for number in order if number >= 2]
    page.click("#table tbody td")
    page.point(1, 1)
    for key, place in [("Right", 1), ("Down", 2), ("Down", 3), ("Left", 2), ("Up", 1)]:
        page.press(key)
        assert shown(page) == order[place]


@check
def keys_turn_and_zoom_the_part(page: Page) -> None:
    page.open(SOLID)
    page.value("$('#stage').focus()")
    seen = [pixels(page)]
    for key in ["Left", "Up", "+", "c", "f"]:
        page.press(key)
        assert pixels(page) not in seen, key
        seen.append(pixels(page))
    page.press("0", "c", "c", "c", "f", "f")
    assert pixels(page) == seen[0]


@check
def a_drag_turns_the_part_and_the_wheel_zooms_on_the_pointer(page: Page) -> None:
    page.open(SOLID)
    before = pixels(page)
    x, y = (round(along) for along in page.middle("#stage"))
    page.point(x - 60, y)
    move: dict[str, object] = {"type": "pointerMove", "x": x + 60, "y": y + 20}
    page.act("pointer", [{"type": "pointerDown", "button": 0}, move, {"type": "pointerUp", "button": 0}])
    assert pixels(page) != before
    pane = page.value("$('.pane').getBoundingClientRect()")
    ends = "[[2, 0.5, 0.5], [0, 0.5, 0.5]].map((point) => viewer.panes[0].seen.project(toModel(point)))"
    tip, wall = np.array(page.value(ends))[:, :2]
    x, y = round(pane["x"] + tip[0]), round(pane["y"] + tip[1])
    page.act("wheel", [{"type": "scroll", "x": x, "y": y, "deltaX": 0, "deltaY": -120}])
    page.wait("camera.zoom > 1")
    page.settle()
    near, far = np.array(page.value(ends))[:, :2]
    assert np.linalg.norm(near - tip) < 2 and np.linalg.norm(near - far) > 1.1 * np.linalg.norm(tip - wall)


@check
def a_cut_shows_the_cavity(page: Page) -> None:
    page.open(SOLID)
    page.value("$('#stage').focus()")
    page.press("y", "c", "c")
    page.settle()
    # The cut's face is sand-coloured, and all else is blue or grey.
    share = page.value("""(() => {
        const { width, height } = $('.pane canvas');
        const { data } = $('.pane canvas').getContext('2d').getImageData(0, 0, width, height);
        const count = (test) =>
            data.filter((red, at) => at % 4 === 0 && data[at + 3] && test(red, data[at + 2])).length;
        return count((red, blue) => red < blue + 20) / count(() => true);
    })()""")
    with h5py.File("solid/candidates/0000.h5") as file:
        corners = file["shape/mesh/points"][:][file["shape/mesh/cells"][:]]
    corners = corners[(corners[..., 1].min(axis=1) < 0.501) & (corners[..., 1].max(axis=1) > 0.501)]
    section = np.random.default_rng(0).random((4000, 3)) * [2, 0, 1] + [0, 0.501, 0]
    weights = (section - corners[:, :1]) @ np.linalg.inv(corners[:, 1:] - corners[:, :1])
    hollow = 1 - ((weights.min(axis=2) >= 0) & (weights.sum(axis=2) <= 1)).any(axis=0).mean()
    assert hollow > 0.15 and abs(share - hollow) < 0.025, (share, hollow)


@check
def colours_are_those_of_the_verified_shape(page: Page) -> None:
    with h5py.File("solid/candidates/0000.h5") as file:
        points, stress = file["shape/mesh/points"][:], file["shape/fields/von_mises/0"][:]
        moved = (file["shape/fields/displacement/0"][:] ** 2).sum(axis=1) ** 0.5
    page.open(SOLID, 1366, 900)
    page.enter("#sway", "0")
    for name, values in [("von Mises stress", stress), ("displacement", moved)]:
        page.enter("#field", f"{name} · press")
        for place in [[0.5, 0.5, 1.0], [1.5, 0.5, 1.0], [1.0, 0.0, 0.5]]:
            node = ((points - place) ** 2).sum(axis=1).argmin()
            read = float(point_at(page, points[node].tolist()).split("≈")[1].split()[0])
            assert abs(read - values[node]) < 0.01 * values.max(), (name, read, values[node])
        assert abs(float(page.text("#extreme").split()[1]) / values.max() - 1) < 1e-3


@check
def loads_supports_and_masses_are_drawn_where_they_act(page: Page) -> None:
    page.open(MODAL)
    page.settle()
    pane = page.value("$('.pane').getBoundingClientRect()")
    for role, point in [("support", [0, 0.5, 0]), ("load", [2, 0.5, 0]), ("mass", [1, 1, 0])]:
        x = pane["x"] + page.value(f"viewer.panes[0].seen.project(toModel({point}))")[0]
        boxes = page.value(f"$$('.layer .symbol.{role}').map((it) => it.getBoundingClientRect())")
        assert any(box["left"] - 25 < x < box["right"] + 25 for box in boxes), role
    assert "end: force (0, -1)" in page.value("$('.layer').textContent")
    plain = pixels(page)
    page.enter("#field", "mode 1")
    assert pixels(page) != plain
    assert abs(float(page.text("#extreme").split()[1]) / float(rows_of("modal")[0]["frequency"]) - 1) < 1e-3


@check
def the_command_works_wherever_the_page_is(page: Page) -> None:
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory="front")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        page.open(f"http://127.0.0.1:{server.server_port}/report.html")
        server.shutdown()
    assert "machine that made the run" in page.text("#where")
    export(page)
    page.open(Path(shutil.copy("front/report.html", "alone.html")).resolve().as_uri())
    export(page)
    for name in ["moved/front", "it's é"]:
        page.open(Path(shutil.copytree("front", name, dirs_exist_ok=True), "report.html").resolve().as_uri())
        if name != "moved/front":
            page.click("#where button")
        assert str(Path("front").resolve()) not in page.text("#command")
        export(page)


@check
def a_windows_path_becomes_one_for_wsl(page: Page) -> None:
    page.open(FRONT)
    for address, folder in [
        ("file:///C:/Users/Ren%C3%A9e/my%20runs/front", "/mnt/c/Users/Renée/my runs/front"),
        ("file://wsl.localhost/Ubuntu/home/me/front", "/home/me/front"),
        ("file://///wsl$/Ubuntu/home/me/front", "/home/me/front"),
        ("file://///server/share/front", str(Path("front").resolve())),
    ]:
        # Firefox on Linux drops the host of a file's address.
        host, _, path = address.removeprefix("file://").partition("/")
        parts = f"{{ protocol: 'file:', host: {host!r}, pathname: '/{path}/report.html' }}"
        assert page.value(f"runFolders({parts}).folders[0]") == folder, address


@check
def each_history_fills_a_chart_of_its_own(page: Page) -> None:
    page.open(MODAL)
    assert page.value("$$('#history figcaption').map((it) => it.textContent)")[:2] == [
        "mass",
        "in-plane frequency",
    ]
    heights = page.value("$$('#history .line').map((it) => it.getBBox().height)")
    assert min(heights[:2]) > 50, heights


@check
def two_designs_stand_side_by_side(page: Page) -> None:
    page.open(f"{FRONT}#0")
    page.click("#compare")
    page.click("#table tr[data-id='1'] td")
    page.wait("$('#stage').dataset.candidate === '1'")
    assert page.value("$$('.pane-title').map((it) => it.innerText)") == ["Candidate 0", "Candidate 1"]
    first, second = rows_of("front")[:2]
    for line, name in enumerate(["sag", "dent"], 1):
        change = 100 * (float(second[name]) / float(first[name]) - 1)
        expected = f"{change:+.1f} % {'worse' if change > 0 else 'better'}"
        assert page.value(f"$('#values').rows[{line}].cells[3].textContent") == expected
    assert page.value("location.hash") == "#1,0"


@check
def the_problem_its_aims_and_its_troubles_are_plain(page: Page) -> None:
    page.open(MISSED)
    assert page.text("h1") == "modal.toml" and page.text("#summary").startswith("2D, 2 × 1 · 576 cells")
    titles = page.value("$$('#front .title').map((it) => it.textContent)")
    assert titles == ["mass (lower is better)", "in-plane frequency (higher is better)"]
    warnings = [
        line.split("] warning: ")[1]
        for line in Path("missed/run.log").read_text().splitlines()
        if "] warning: " in line
    ]
    assert warnings[0] in page.text("#warnings summary")
    assert page.value("$$('#values .missed').map((it) => it.closest('tr').cells[0].textContent)") == [
        "stress"
    ]
    assert page.text("#empty").startswith("The front is empty.")

    page.open(FRONT)
    page.enter("#axes label:last-child select", "volume")
    bound, marks = (
        page.value(f"$$('#front {it}').map((it) => it.getBoundingClientRect())")
        for it in ["polyline.bound", ".mark.efficient"]
    )
    assert len(bound) == 1 and all(abs(mark["y"] + mark["height"] / 2 - bound[0]["y"]) < 3 for mark in marks)


@check
def pointing_at_a_face_of_the_setup_names_its_region(page: Page) -> None:
    page.open(Path("setup.html").resolve().as_uri())
    assert point_at(page, [2.0, 0.5, 0.5]).splitlines() == [
        "pad · kept solid",
        "tip · press: force (0, 0, -1)",
    ]
    assert point_at(page, [0.3, 0.0, 0.1]) == ""
    page.value("$('#stage').focus()")
    page.press(*["Right"] * 9)
    assert point_at(page, [0.0, 0.5, 0.5]) == "wall · fixed"


if __name__ == "__main__":
    with browser(sys.argv[1]) as tab:
        for each in CHECKS:
            print(each.__name__, flush=True)
            each(tab)
