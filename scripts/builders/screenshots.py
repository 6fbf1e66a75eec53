"""Retake the manual's pictures of the teaching page. It needs Chromium and the extra `test`.

    python -m scripts.builders.screenshots

The pictures are laid out for the fonts Inter and Noto Serif (fonts-inter and fonts-noto-core).
"""

import argparse
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from types import SimpleNamespace

from playwright.sync_api import expect, sync_playwright

from tests.fixtures.page import TeachingPage

IMAGES = Path(__file__).resolve().parents[2] / "docs" / "images"
TEXT = """Today's readers are Siobhán, Wojciech, Caoimhe and Tadhg.
Xiuying and Oluwaseun will tell us about Nice."""
NAMES = "word,sounds like\nSiobhán,shiv-AWN\nNice,niece\n"


@contextmanager
def server() -> Iterator[SimpleNamespace]:
    """Run `utter serve` on loopback, with an empty workspace and a port that the system picks."""
    with TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "utter", "serve", "--port", "0", "--workspace", folder]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
            try:
                said = ""
                for line in process.stderr or ():
                    said += line
                    if found := re.search(r"http://127\.0\.0\.1:(\d+)", line):
                        yield SimpleNamespace(url=found[0], port=int(found[1]))
                        return
                raise SystemExit(f"the server did not start:\n{said}")
            finally:
                process.terminate()


def take(page: TeachingPage, folder: Path) -> None:
    page.upload("Import a list", "names.csv", NAMES.encode())
    page["#import-save"].click()
    expect(page["#import-dialog"]).to_be_hidden()
    page.teach(TEXT, "Wojciech", "VOY-chek")

    page.press("Speak")
    page.tab.wait_for_selector("#words [data-lit]")
    page.tab.mouse.move(0, 0)
    page.tab.screenshot(path=folder / "page.png", animations="disabled")

    page.choose(TEXT, "Caoimhe")
    page.tab.get_by_role("radio", name="as Irish").check()
    page.expect_preview()
    expect(page["#dialog [data-state=playing]"]).to_have_count(0)
    page.tab.mouse.move(0, 0)
    # The dimmed page would show as dark specks behind the dialog's round corners.
    rule = "dialog::backdrop { background: white !important }"
    page.tab.evaluate("rule => document.styleSheets[0].insertRule(rule)", rule)
    page["#dialog"].screenshot(path=folder / "dialog.png", animations="disabled")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, default=IMAGES, help="the folder to write to")
    folder = parser.parse_args().output
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        raise SystemExit("install Chromium first")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with server() as running, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=quiet)
        tab = browser.new_page(viewport={"width": 1160, "height": 930})
        take(TeachingPage(tab, running).load(), folder)


if __name__ == "__main__":
    main()
