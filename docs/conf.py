"""The manual as a site: `sphinx-build -W docs build/site`, with the extra `docs`.

The pages are plain Markdown that also reads in the repository. So the README is the front page, and
the links in its table of pages make the menu: a page that it does not list fails the build.
"""

import re
from itertools import groupby
from pathlib import Path, PurePosixPath

ROOT = Path(__file__).parent.parent
CAPTIONS = {"tutorials": "Tutorials", "howto": "How to", "reference": "Reference", "": "About"}

project = "UTTER"
release = re.findall(r'__version__ = "(.+)"', (ROOT / "utter/__init__.py").read_text("utf-8"))[0]
extensions = ["myst_parser"]
myst_heading_anchors = 3
smartquotes = False  # a quote may be a mark of stress, and -- begins an option

html_theme = "furo"
html_title = f"UTTER {release}"
html_show_copyright = html_copy_source = False
html_css_files = ["site.css"]
html_static_path = ["site.css"]


def front_page() -> str:
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    pages = map(
        PurePosixPath, re.findall(r"\]\(docs/(\S+?)\.md\)", readme.split("## The manual")[1])
    )
    menus = (
        "\n".join(
            ["```{toctree}", ":hidden:", f":caption: {CAPTIONS[folder]}", *map(str, group), "```"]
        )
        for folder, group in groupby(pages, lambda page: page.parent.name)
    )
    moved = re.sub(r"\]\((?!#|https?:)", "](../", readme).replace("](../docs/", "](")
    return "\n\n".join([moved, *menus])


def read(app, name, source):
    source[0] = front_page() if name == "index" else source[0].replace("../README.md", "index.md")


def setup(app):
    app.connect("source-read", read)
    app.connect("env-get-outdated", lambda *_: ["index"])  # the README is outside the source folder
