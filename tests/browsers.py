"""Opens local files in headless Chromium and Firefox, and prints them. Neither browser uses the network."""

import base64
import os
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest
from marionette_driver.marionette import Marionette
from playwright.sync_api import sync_playwright

PHONE, DESKTOP, PAPER = 390, 1200, 680  # in pixels; the last is A4 inside its margins
_FAULTS = Path(__file__).with_name("page_faults.js").read_text(encoding="utf-8")
_FLAGS = ["--no-sandbox", "--disable-gpu", "--disable-background-networking", "--disable-component-update"]
# Marionette's own preferences turn off updates and telemetry. With no names resolved, nothing else gets out either.
_PREFERENCES = {"network.dns.disabled": True, "gfx.webrender.all": False, "ui.useOverlayScrollbars": 1}


def program(*names):
    found = next(filter(None, map(shutil.which, names)), None)
    if not found:
        assert not os.environ.get("GARANT_REQUIRE_BROWSER"), f"{names[0]} is not installed"
        pytest.skip(f"install {names[0]} to run this test")
    return found


class Chromium:
    def __init__(self, page):
        self.page, self.complaints, self.requests = page, [], []
        page.on("console", lambda message: self.complaints.append(message.text))
        page.on("pageerror", lambda fault: self.complaints.append(fault))
        page.on("request", lambda request: self.requests.append(request.url))

    def open(self, file, width):
        self.complaints, self.requests = [], []
        self.page.emulate_media(media="print" if width == PAPER else "screen")
        self.page.set_viewport_size({"width": width, "height": 800})
        self.page.goto(file.as_uri())

    def faults(self, file, width):
        """What a reader could not read, in words."""
        self.open(file, width)
        return self.page.evaluate(f"() => {{{_FAULTS}}}")

    def printed_text(self, file, selector):
        """The text that each such element is to have on paper, less its pictures and formulas."""
        self.open(file, PAPER)
        self.page.evaluate("document.querySelectorAll('svg, math').forEach(each => each.replaceWith(' '))")
        shown = "all => all.filter(each => each.checkVisibility()).map(each => each.innerText)"
        return self.page.eval_on_selector_all(selector, shown)

    def pdf(self, file, style="* {}"):
        self.open(file, PAPER)
        self.page.add_style_tag(content=style)
        return self.page.pdf(prefer_css_page_size=True)


class Firefox:
    def __init__(self, driver):
        self.driver = driver

    def open(self, file, width):
        """In a frame, since a window cannot be as narrow as a phone."""
        holder = file.with_name("frame.html")
        frame = f'<!DOCTYPE html><iframe src="{file.name}" width="{width}" height="800" style="border: 0"></iframe>'
        holder.write_text(frame, encoding="utf-8")
        self.driver.navigate(holder.as_uri())
        self.driver.switch_to_frame(0)
        assert self.driver.execute_script("return innerWidth") == width

    def faults(self, file, width):
        self.open(file, width)
        return self.driver.execute_script(_FAULTS)

    def pdf(self, file):
        self.driver.navigate(file.as_uri())
        # The library has no method for this command of WebDriver.
        a4 = {"page": {"width": 21.0, "height": 29.7}, "shrinkToFit": False}
        return base64.b64decode(self.driver._send_message("WebDriver:Print", a4, key="value"))


@contextmanager
def chromium():
    found = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as driver:
        yield Chromium(driver.chromium.launch(executable_path=found, args=_FLAGS).new_page())


@contextmanager
def firefox(folder):
    """Port 0 lets the system choose a free one."""
    found, log = program("firefox-esr", "firefox"), str(folder / "firefox.log")
    driver = Marionette(port=0, bin=found, app="fxdesktop", headless=True, prefs=_PREFERENCES, gecko_log=log)
    try:
        driver.start_session()
        yield Firefox(driver)
    finally:
        driver.cleanup()
        del driver.instance  # which removes its profile


def text_of(pdf, *options):
    command = [program("pdftotext"), *options, "-", "-"]
    return subprocess.run(command, input=pdf, capture_output=True, check=True).stdout.decode()


def pages_of(pdf, *options):
    return text_of(pdf, *options).split("\f")[:-1]
