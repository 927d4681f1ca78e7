"""Starts the real dashboard, and drives it in Chromium with every other host blocked."""

import io
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from urllib.error import URLError
from urllib.parse import parse_qsl, urlsplit
from urllib.request import ProxyHandler, build_opener

import numpy as np
from PIL import Image
from playwright.sync_api import expect, sync_playwright

NO_CHROMIUM = "No Chromium found. Install it (apt install chromium), or set FAIRDISTRICT_CHROMIUM to a Chrome binary."
PATIENCE_MS = 120_000
QUIET_FLAGS = ["--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update"]
# Playwright's routes could block other hosts too, but they switch the cache off and slow every request.
OFFLINE_FLAGS = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost", "--no-proxy-server"]
# Without a graphics card, a spinner costs more than the work that it waits for.
NO_ANIMATIONS = """{
    const sheet = new CSSStyleSheet();
    sheet.replaceSync("*, ::before, ::after { animation: none !important; transition: none !important; }");
    document.adoptedStyleSheets.push(sheet);
}"""

expect.set_options(timeout=PATIENCE_MS / 2)


def find_chromium():
    """The headless shell is the same engine without a browser's windows, and so opens a tab much sooner."""
    names = [os.environ.get("FAIRDISTRICT_CHROMIUM"), "chromium-headless-shell"]
    names += ["chromium", "chromium-browser", "google-chrome", "chrome"]
    return next((path for name in names if name and (path := shutil.which(name))), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET_FLAGS + OFFLINE_FLAGS)
        yield browser
        browser.close()


@contextmanager
def dashboard_server(command=(sys.executable, "-m", "fairdistrict"), cwd=None, project=None, **environment):
    """Yields the server's address and process. With a ``project``, what it prints can be read from the process."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    environment = {**os.environ, "STREAMLIT_SERVER_HEADLESS": "true", **environment}
    process = subprocess.Popen(
        [*command, "app", *([project] if project else []), "--port", str(port)],
        env=environment,
        cwd=cwd,
        stdout=subprocess.PIPE if project else subprocess.DEVNULL,
        text=True,
    )
    address = f"http://localhost:{port}"
    try:
        for _ in range(1200):
            try:
                build_opener(ProxyHandler({})).open(f"{address}/_stcore/health", timeout=5).close()
                break
            except URLError:
                assert process.poll() is None, "The dashboard did not start."
                time.sleep(0.05)
        yield address, process
    finally:
        process.kill()
        process.wait()


class Visitor:
    """One person's browser tab."""

    def __init__(self, browser, address, width=1440, height=900, theme="light"):
        self.address = address
        self.context = browser.new_context(viewport={"width": width, "height": height}, color_scheme=theme)
        self.context.set_default_timeout(PATIENCE_MS)
        self.blocked, self.script_errors, self.received = [], [], 0
        self.context.add_init_script(NO_ANIMATIONS)
        self.context.on("requestfailed", self._note_blocked)
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.script_errors.append(error.stack))
        self.page.on("websocket", lambda socket: socket.on("framereceived", self._count))

    def _note_blocked(self, request):
        if re.match(r"https?://(?!localhost[:/])", request.url):
            self.blocked.append(request.url)

    def _count(self, frame):
        self.received += len(frame)

    def use_screen(self, width=1440, height=900, theme="light"):
        self.page.set_viewport_size({"width": width, "height": height})
        self.page.emulate_media(color_scheme=theme, media="screen")
        return self

    def forget(self):
        """Leaves the dashboard and becomes a stranger to it. Only the browser's caches stay."""
        self.page.unroute_all()
        self.page.goto(f"{self.address}/_stcore/health")  # A blank page would lose the compiled scripts.
        self.page.evaluate("localStorage.clear(), sessionStorage.clear()")
        self.page.mouse.move(0, 0)
        self.context.clear_cookies()
        self.context.clear_permissions()
        self.blocked, self.script_errors, self.received = [], [], 0

    def open(self, path=""):
        self.page.goto(path if path.startswith(("http:", "file:")) else f"{self.address}/{path}")
        self.page.locator("h1").wait_for()
        return self.settle()

    def settle(self):
        """Wait until the script has finished and the maps are painted, and stayed so for a moment."""
        self.page.evaluate("window.quietPolls = 0")
        self.page.wait_for_function(
            """() => {
                const app = document.querySelector('[data-test-script-state]');
                const busy = (app && app.dataset.testScriptState !== 'notRunning')
                    || document.querySelector('.fd-twin:not([data-state=drawn]), [data-testid=stSkeleton]');
                // Polls, not seconds: time that passes while the page is frozen proves nothing.
                window.quietPolls = busy ? 0 : window.quietPolls + 1;
                // The dashboard may start a run a while after an action. A report answers at once.
                return window.quietPolls > (app ? 20 : 5);
            }""",
            polling=30,
        )
        assert not self.page.get_by_test_id("stException").count(), "The page shows an exception."
        assert not self.script_errors, self.script_errors
        return self

    def go(self, title):
        self.link_to(title).click()
        return self.settle()

    def link_to(self, title):
        """Opens the menu that holds a page."""
        is_of_the_paper = title in ("Compare", "Neighborhoods", "Trade-off", "Method")
        self.page.get_by_test_id("stTopNavSection").filter(visible=True).nth(0 if is_of_the_paper else 1).click()
        return self.page.get_by_test_id("stTopNavPopover").get_by_text(title, exact=True)

    def press(self, name):
        self.page.get_by_role("button", name=name).first.click()
        return self.settle()

    def choose(self, name):
        self.page.get_by_test_id("stMain").get_by_text(name, exact=True).first.click()
        return self.settle()

    def select(self, label, option):
        box = self.page.get_by_role("combobox", name=label)
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option).first.click()
        return self.settle()

    def type(self, label, words):
        box = self.page.get_by_test_id("stApp").locator(f'input[aria-label*="{label}"]').first
        box.fill(words)
        box.press("Enter")
        return self.settle()

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()
        return self.settle()

    def strike(self, by, why):
        """Strikes the map on show."""
        form = self.press("Strike map").page.get_by_test_id("stPopoverBody")
        form.get_by_label("Struck by").fill(by)
        form.get_by_label("Because").fill(why)
        return self.press("Strike it")

    def nudge(self, label, steps):
        slider = self.page.get_by_role("slider", name=label)
        for _ in range(abs(steps)):
            slider.press("ArrowRight" if steps > 0 else "ArrowLeft")
        return self

    def upload(self, label, *paths):
        """A box empties itself once the server has its files."""
        box = self.page.get_by_test_id("stFileUploader").filter(has_text=label).locator("input[type=file]")
        used = box.element_handle()
        used.set_input_files(paths)
        self.page.wait_for_function("box => !box.isConnected", arg=used)
        return self.settle()

    def download(self, label, folder):
        with self.page.expect_download() as pending:
            self.page.get_by_role("button", name=label).click()
        pending.value.save_as(path := folder / pending.value.suggested_filename)
        return path

    def map(self, side):
        return self.page.locator(".fd-map").nth(side)

    def click_map(self, side, across, down):
        box = self.map(side).bounding_box()
        self.map(side).click(position={"x": box["width"] * across, "y": box["height"] * down}, delay=30)
        return self.settle()

    def pixels(self, side):
        self.page.mouse.move(0, 0)
        return np.asarray(Image.open(io.BytesIO(self.map(side).screenshot())).convert("RGB")).astype(int)

    @property
    def text(self):
        return self.page.get_by_test_id("stMain").inner_text().replace("\u2060", "")

    @property
    def lead(self):
        return self.page.locator(".fd-lead").inner_text()

    @property
    def query(self):
        return dict(parse_qsl(urlsplit(self.page.url).query))


def share_of(pixels, color, tolerance=6):
    """The share of a picture that has a color, given as "#rrggbb"."""
    return (np.abs(pixels - list(bytes.fromhex(color[1:]))).max(axis=2) <= tolerance).mean()


def changed(before, after):
    """The share of the pixels that differ."""
    return (np.abs(before - after).max(axis=2) > 20).mean()
