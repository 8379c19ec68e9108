"""A chapter in JupyterLab, with a live kernel."""

import json
import os
import shutil
import subprocess
import sys
import time
from urllib.request import Request, urlopen

import pytest
from playwright.sync_api import expect

from tests.book.pages import FLAGSHIP, ROOT


@pytest.fixture
def lab(tmp_path, browser):
    """The address of a page in a JupyterLab of our own, which serves copies."""
    shutil.copy(FLAGSHIP, tmp_path)
    shutil.copy(ROOT / "book" / "intro.ipynb", tmp_path)
    folders = ("JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTERLAB_WORKSPACES_DIR")
    environment = os.environ | {name: str(tmp_path / name) for name in folders}
    command = [
        sys.executable,
        "-m",
        "jupyterlab",
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
    ]
    command += [f"--LabApp.app_settings_dir={ROOT / 'scripts' / 'jupyterlab'}", "--expose-app-in-browser"]
    command += ["--LabApp.extension_manager=readonly"]  # the usual one looks PyPI up
    server = subprocess.Popen(command, cwd=tmp_path, env=environment, stderr=subprocess.DEVNULL)
    try:
        deadline = time.monotonic() + 120
        while not list(tmp_path.glob("JUPYTER_RUNTIME_DIR/jpserver-*.html")):
            assert server.poll() is None and time.monotonic() < deadline, "JupyterLab did not start"
            time.sleep(0.2)
        info = json.loads(next(tmp_path.glob("JUPYTER_RUNTIME_DIR/jpserver-*.json")).read_bytes())
        yield lambda name: f"{info['url']}lab/tree/{name}?token={info['token']}&reset"
        urlopen(Request(f"{info['url']}api/shutdown?token={info['token']}", method="POST"))
        server.wait(60)
    finally:
        server.kill()


def run_all(page, address):
    page.set_default_timeout(120_000)
    page.set_viewport_size({"width": 1300, "height": 7000})  # JupyterLab draws only the cells in view
    page.goto(address)
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
    )
    page.evaluate("window.jupyterapp.commands.execute('notebook:run-all-cells')")
    page.evaluate("window.jupyterapp.shell.currentWidget.content.scrollToItem(0)")


def test_the_front_page_computes_in_the_browser(page, lab):
    page.emulate_media(reduced_motion="reduce")
    run_all(page, lab("intro.ipynb"))
    before = page.locator(".live .readout").inner_text()
    page.get_by_role("slider", name="noise", exact=True).press("End")
    expect(page.locator(".live .readout")).not_to_have_text(before)
    assert page.locator(".live .stage").bounding_box()["height"] > 200


def test_a_slider_is_live(page, lab):
    run_all(page, lab(FLAGSHIP.name))
    picture = page.locator("img.widget-image").first
    picture.scroll_into_view_if_needed()
    before, source = picture.screenshot(), picture.get_attribute("src")
    page.locator(".noUi-handle").first.press("ArrowLeft")
    expect(picture).not_to_have_attribute("src", source, timeout=120_000)
    assert picture.screenshot() != before
    assert page.locator(".jp-MarkdownCell mjx-container").count() > 0
