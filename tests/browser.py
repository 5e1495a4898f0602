"""Real Chromium, driven through its DevTools pipe, which needs no driver and opens no port."""

import json
import os
import select
import shutil
import subprocess
from contextlib import contextmanager

import pytest

import timeline

PATIENCE = 60  # seconds
FLAGS = (
    "--headless --remote-debugging-pipe --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --disable-extensions --disable-dev-shm-usage --window-size=1280,1000"
)


def find_chromium():
    required = os.environ.get("TIMELINE_SIM_BROWSER") == "required"
    if not (required or timeline.COMPILED):
        pytest.skip("the browser tests run in the compiled suite, or with TIMELINE_SIM_BROWSER=required")
    found = shutil.which("chromium") or shutil.which("chromium-browser")
    if found is None or os.name != "posix":
        (pytest.fail if required else pytest.skip)("there is no chromium on PATH (on Debian: apt-get install chromium)")
    return found


@contextmanager
def chromium(folder):
    flags = [*FLAGS.split(), f"--user-data-dir={folder}", *["--no-sandbox"] * (os.geteuid() == 0)]
    # Chromium reads commands from descriptor 3 and answers on 4.
    command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >&2', "sh", find_chromium(), *flags, "about:blank"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as process:
        try:
            yield Browser(process)
        finally:
            process.stdin.close()  # at which it quits
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()


class Browser:
    def __init__(self, process):
        self._process, self._unread, self._sent, self._session, self._heard = process, b"", 0, {}, []
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Network", "Runtime", "Log"):
            self.call(f"{domain}.enable")

    def _receive(self):
        while b"\0" not in self._unread:
            assert select.select([self._process.stdout], [], [], PATIENCE)[0], "Chromium does not answer"
            more = self._process.stdout.read(1 << 20)
            assert more, "Chromium has quit"
            self._unread += more
        message, _, self._unread = self._unread.partition(b"\0")
        self._heard.append(json.loads(message))
        return self._heard[-1]

    def call(self, method, **params):
        self._sent += 1
        message = {"id": self._sent, "method": method, "params": params, **self._session}
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        while (answer := self._receive()).get("id") != self._sent:
            pass
        assert "error" not in answer, answer
        return answer["result"]

    def heard(self, method):
        return [message["params"] for message in self._heard if message.get("method") == method]

    def open(self, path):
        self._heard.clear()
        self.call("Page.navigate", url=path.as_uri())
        while not (self.heard("Page.loadEventFired") and self.value("document.readyState") == "complete"):
            self._receive()

    def value(self, expression):
        answer = self.call("Runtime.evaluate", expression=expression, returnByValue=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def each(self, selector, expression):
        return self.value(f"[...document.querySelectorAll({json.dumps(selector)})].map(it => {expression})")

    def texts(self, selector):
        return self.each(selector, "it.textContent")

    def rows(self, selector):
        return self.each(f"{selector} tr", "[...it.cells].map(cell => cell.textContent)")

    def click(self, selector, across=0.5):
        """With the mouse, so what is hidden or covered cannot be clicked."""
        box = self.value(
            f"{{ const it = document.querySelector({json.dumps(selector)});"
            "it.scrollIntoView({block: 'center'}); it.getBoundingClientRect().toJSON() }"
        )
        place = {"x": box["left"] + across * box["width"], "y": box["top"] + box["height"] / 2}
        for action in ("mousePressed", "mouseReleased"):
            self.call("Input.dispatchMouseEvent", type=action, button="left", clickCount=1, **place)

    def press(self, key):
        self.call("Input.dispatchKeyEvent", type="keyDown", key=key)

    def type(self, selector, text):
        self.click(selector, across=0.2)
        self.call("Input.insertText", text=text)

    def choose(self, selector, value):
        self.each(selector, f"(it.value = {json.dumps(value)}, it.dispatchEvent(new Event('input')))")

    @property
    def requests(self):
        """Every address that the page has asked for, other than data inside itself."""
        addresses = [each["request"]["url"] for each in self.heard("Network.requestWillBeSent")]
        return [address for address in addresses if not address.startswith("data:")]

    @property
    def complaints(self):
        """Errors in scripts, and whatever the page's security policy has blocked."""
        logged = [each for each in self.heard("Log.entryAdded") if each["entry"]["level"] == "error"]
        return self.heard("Runtime.exceptionThrown") + logged
