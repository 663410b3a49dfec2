"""Drives Chromium or Firefox, with real keys and a real pointer, over WebDriver BiDi."""

import base64
import json
import os
import re
import subprocess
import tempfile
import time
import urllib.request
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from websockets.sync.client import ClientConnection, connect

KEYS = {"Tab": "\ue004", "Enter": "\ue007", "Shift": "\ue008"}
KEYS |= {"Left": "\ue012", "Up": "\ue013", "Right": "\ue014", "Down": "\ue015"}
MOST_SECONDS = 120

CHROMIUM_FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-sync",
    "--disable-background-networking",
    "--disable-component-update",
]
# Neither browser may call home, so no name resolves.
NO_NAMES = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
FIREFOX_PREFERENCES = 'user_pref("network.dns.disabled", true);\n'


class Page:
    """A browser's one tab."""

    def __init__(self, socket: ClientConnection) -> None:
        self.socket = socket
        self.errors: list[str] = []
        self.call("session.subscribe", events=["log.entryAdded"])
        self.context = self.call("browsingContext.create", type="tab")["context"]

    def call(self, method: str, **parameters: object) -> dict[str, Any]:
        self.socket.send(json.dumps({"id": 1, "method": method, "params": parameters}))
        while (message := json.loads(self.socket.recv(MOST_SECONDS)))["type"] == "event":
            if message["params"]["level"] == "error":
                self.errors.append(f"{message['params']['text']} {message['params'].get('stackTrace')}")
        assert message["type"] == "success", message
        return dict(message["result"])

    def value(self, expression: str) -> Any:  # noqa: ANN401
        """What JavaScript makes of `expression`, in which `$` and `$$` find elements."""
        finders = "($ = (s) => document.querySelector(s), $$ = (s) => [...document.querySelectorAll(s)])"
        script = f"(async {finders} => JSON.stringify(await ({expression}) ?? null))()"
        target = {"context": self.context}
        answer = self.call("script.evaluate", expression=script, target=target, awaitPromise=True)
        assert answer["type"] == "success", answer["exceptionDetails"]["text"]
        assert not self.errors, self.errors
        return json.loads(answer["result"]["value"])

    def text(self, selector: str) -> str:
        return str(self.value(f"$({selector!r}).innerText"))

    def wait(self, condition: str) -> None:
        deadline = time.monotonic() + MOST_SECONDS
        while not self.value(condition):
            assert time.monotonic() < deadline, condition
            time.sleep(0.02)

    def settle(self) -> None:
        """Waits until the part is drawn in full."""
        self.wait("$('#stage').ariaBusy === 'false'")

    def open(self, address: str, width: int = 1366, height: int = 650) -> None:
        self.resize(width, height)
        for url in ["about:blank", address]:
            self.call("browsingContext.navigate", context=self.context, url=url, wait="complete")
        self.wait("$('.pane') !== null")

    def resize(self, width: int, height: int) -> None:
        self.call(
            "browsingContext.setViewport", context=self.context, viewport={"width": width, "height": height}
        )
        self.value("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")

    def act(self, kind: str, actions: list[dict[str, object]]) -> None:
        source = {"type": kind, "id": kind, "actions": actions}
        self.call("input.performActions", context=self.context, actions=[source])

    def press(self, *keys: str) -> None:
        strokes = [(stroke, KEYS.get(key, key)) for key in keys for stroke in ["keyDown", "keyUp"]]
        self.act("key", [{"type": stroke, "value": key} for stroke, key in strokes])

    def point(self, x: float, y: float) -> None:
        self.act("pointer", [{"type": "pointerMove", "x": round(x), "y": round(y)}])

    def middle(self, selector: str) -> tuple[float, float]:
        """Scrolls an element into sight."""
        self.value(f"$({selector!r}).scrollIntoView({{ block: 'nearest', inline: 'nearest' }})")
        box = self.value(f"$({selector!r}).getBoundingClientRect()")
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def click(self, selector: str) -> None:
        self.point(*self.middle(selector))
        self.act("pointer", [{"type": stroke, "button": 0} for stroke in ["pointerDown", "pointerUp"]])

    def enter(self, selector: str, value: str) -> None:
        """Sets a control, as by pasting or by picking from its menu."""
        events = "['input', 'change'].map((name) => it.dispatchEvent(new Event(name)))"
        self.value(f"((it) => [it.value = {json.dumps(value)}, {events}])($({selector!r}))")

    def save_picture(self, path: Path) -> None:
        path.write_bytes(
            base64.b64decode(self.call("browsingContext.captureScreenshot", context=self.context)["data"])
        )


@contextmanager
def started(command: list[str], home: str, announcement: str) -> Iterator[str]:
    """Runs a server, and yields the port that it announces."""
    log = Path(home, "log")
    with log.open("w") as file:
        process = subprocess.Popen(command, stdout=file, stderr=file, env={**os.environ, "HOME": home})
    try:
        deadline = time.monotonic() + MOST_SECONDS
        while not (found := re.search(announcement, log.read_text())):
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.05)
        yield found[1]
    finally:
        process.terminate()
        process.wait()


def ask_driver(address: str, method: str, body: object = None) -> Any:  # noqa: ANN401
    request = urllib.request.Request(address, json.dumps(body).encode() if body else None, method=method)
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as answer:
        return json.load(answer)["value"]


@contextmanager
def browser(name: str) -> Iterator[Page]:
    with ExitStack() as stack:
        home = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
        if name == "firefox":
            Path(home, "user.js").write_text(FIREFOX_PREFERENCES)
            command = ["firefox-esr", "--headless", "--profile", home, "--remote-debugging-port", "0"]
            port = stack.enter_context(started(command, home, r"listening on ws://127.0.0.1:(\d+)"))
            address = f"ws://127.0.0.1:{port}/session"
        else:
            port = stack.enter_context(
                started(["chromedriver", "--port=0"], home, r"successfully on port (\d+)")
            )
            flags = [*CHROMIUM_FLAGS, NO_NAMES, *(["--no-sandbox"] if os.geteuid() == 0 else [])]
            wanted = {"alwaysMatch": {"webSocketUrl": True, "goog:chromeOptions": {"args": flags}}}
            sessions = f"http://127.0.0.1:{port}/session"
            session = ask_driver(sessions, "POST", {"capabilities": wanted})
            stack.callback(ask_driver, f"{sessions}/{session['sessionId']}", "DELETE")
            address = session["capabilities"]["webSocketUrl"]
        socket = stack.enter_context(connect(address, max_size=None, proxy=None, ping_interval=None))
        if name == "firefox":
            socket.send(json.dumps({"id": 1, "method": "session.new", "params": {"capabilities": {}}}))
            socket.recv(MOST_SECONDS)
        yield Page(socket)
