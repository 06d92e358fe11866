"""Opens every example's report in headless Chromium."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

import garant
from support import ROOT

FLAGS = ["--no-sandbox", "--disable-gpu", "--disable-background-networking", "--disable-component-update"]
LANGUAGES = ["ru", "uk", "en"]


@pytest.fixture(scope="module")
def browser():
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not found:
        assert not os.environ.get("GARANT_REQUIRE_BROWSER"), "no browser is installed"
        pytest.skip("install Chromium to have the reports opened in a browser")
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=found, args=FLAGS)


@pytest.mark.parametrize(
    ("number", "spec"),
    list(enumerate(sorted(ROOT.glob("specs/**/*.garant")))),
    ids=lambda each: getattr(each, "stem", ""),
)
def test_a_report_is_self_contained_and_fits_a_phone(browser, tmp_path, number, spec):
    garant.load(spec).report(report := tmp_path / "report.html", lang=LANGUAGES[number % 3])
    page, complaints, requests = browser.new_page(viewport={"width": 390, "height": 800}), [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", complaints.append)
    page.on("request", lambda request: requests.append(request.url))
    page.goto(report.as_uri())
    assert (complaints, [url for url in requests if not url.startswith("data:")]) == ([], [report.as_uri()])
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert page.evaluate("[...document.links].filter(link => !document.getElementById(link.hash.slice(1))).length") == 0
    assert page.locator("#verdicts a").count() and not page.locator("script, merror").count()
    # The width of A4 inside its margins.
    page.set_viewport_size({"width": 680, "height": 1000})
    page.emulate_media(media="print")
    assert page.evaluate("document.documentElement.scrollWidth") <= 680
    page.close()
