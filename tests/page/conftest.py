"""A watch that serves its page, and headless Chromium to look at it."""

import http.client
import json
import os
import queue
import shutil
import subprocess
import threading
import time
from urllib.parse import parse_qs, urlencode, urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

# In seconds. Only a test that fails waits this long.
PATIENCE = 120
SCALE = "x = Input(100)\ny = Output(1000)\nk = Param(10)\ny.set_to(k * x)\n"
ROWS = "x,y\n2,12\n5,30\n"
# Annealing does not solve it in a test's time.
HARD = (
    "k = Param(2**64)\nh = k\nfor _ in range(8):\n"
    "    h = (h ^ h >> 29) * 0xBF58476D1CE4E5B9 % 2**64\nassert h == 1\n"
)

expect.set_options(timeout=PATIENCE * 1000)


class Watch:
    def __init__(self, folder):
        self.folder = folder
        self.process = None
        folder.mkdir()

    def save(self, name, text):
        path, pending = self.folder / name, self.folder / ".saving"
        path.parent.mkdir(parents=True, exist_ok=True)
        pending.write_text(text)
        pending.rename(path)

    def command(self, *flags, port="0"):
        return [os.environ["TERPD"], "watch", self.folder, "--json", "--serve", port, *flags]

    def start(self, *flags, port="0"):
        self.process = subprocess.Popen(self.command(*flags, port=port), stdout=subprocess.PIPE)
        self.events = queue.Queue()
        threading.Thread(target=self._read, args=[self.process.stdout, self.events]).start()
        first = self.events.get(timeout=PATIENCE)
        assert list(first) == ["event", "url"] and first["event"] == "serving"
        self.url = first["url"]
        self.port = urlsplit(self.url).port
        self.token = parse_qs(urlsplit(self.url).query)["token"][0]
        return self

    @staticmethod
    def _read(stdout, events):
        with stdout:
            for line in stdout:
                events.put(json.loads(line))
        events.put(None)

    def stop(self):
        if self.process:
            self.process.terminate()
            assert self.process.wait(PATIENCE) == 130
        self.process = None

    def result(self):
        while (event := self.events.get(timeout=PATIENCE))["event"] != "result":
            pass
        return event

    def request(self, target, method="GET", host=None):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        connection.request(method, target, headers={} if host is None else {"Host": host})
        with connection.getresponse() as response:
            return response.status, response.read().decode()

    def get(self, path, **query):
        status, text = self.request(f"/{path}?{urlencode({**query, 'token': self.token})}")
        assert status == 200, text
        return json.loads(text)

    def state_when(self, holds):
        """The whole state, as soon as it is as wanted."""
        deadline = time.monotonic() + PATIENCE
        while not holds(state := self.get("state")):
            assert time.monotonic() < deadline, state
            self.get("state", after=state["version"])
        return state


@pytest.fixture
def watch(tmp_path):
    watch = Watch(tmp_path / "models")
    yield watch
    watch.stop()


@pytest.fixture
def scale(watch):
    """A watch that has solved its one task, and serves the result."""
    watch.save("scale.py", SCALE)
    watch.save("scale_data.csv", ROWS)
    watch.start().state_when(lambda state: state["tasks"] and state["tasks"][0][1]["result"])
    return watch


@pytest.fixture(scope="session")
def browser():
    program = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert program, "chromium is not on PATH: install it, or name another in CHROMIUM"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-gpu"])


@pytest.fixture
def page(browser, watch):
    """A tab, in which no script may fail, and nothing may be asked of another server."""
    context = browser.new_context(permissions=["clipboard-read", "clipboard-write"])
    context.set_default_timeout(PATIENCE * 1000)
    page = context.new_page()
    errors, hosts = [], set()
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("console", lambda it: "Security Policy" in it.text and errors.append(it.text))
    page.on("request", lambda request: hosts.add(urlsplit(request.url).netloc))
    yield page
    context.close()
    assert errors == []
    assert hosts == {f"127.0.0.1:{watch.port}"}
