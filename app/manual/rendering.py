"""A page of the manual as HTML."""

import re
from functools import cache
from html import escape
from pathlib import Path

from app.manual import PAGES

_FRAME = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title} · Wearline</title>
<link rel="icon" href="{root}static/icon.svg">
<link rel="stylesheet" href="{root}static/style.css">
</head>
<body>
<header>
<a class="brand" href="{root}"><img src="{root}static/icon.svg" alt="" width="22">Wearline</a>
<nav><a href="{root}">Dashboard</a><a href="{root}manual/">Manual</a>
<a href="{root}manual/glossary">Glossary</a><a href="{root}docs">API</a></nav>
</header>
<main class="manual">{body}</main>
</body>
</html>
"""


@cache
def files() -> dict[str, Path]:
    """Each file by its address below /manual/. A page's address may leave out its .md."""
    found = {x.relative_to(PAGES).as_posix(): x for x in PAGES.rglob("*.*")}
    short = {name.removesuffix(".md"): path for name, path in found.items()}
    return found | short | {"": PAGES / "index.md"}


def anchor(heading: str) -> str:
    """As GitHub makes it, so that a link works there too."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


@cache
def page(path: Path) -> str:
    """Headings get anchors, and so does a list's item that begins with a code."""
    from markdown_it import MarkdownIt

    markdown = MarkdownIt("commonmark").enable("table")
    tokens = markdown.parse(path.read_text("utf-8"))
    for token, next_one, after in zip(tokens, tokens[1:], tokens[2:], strict=False):
        if token.type == "heading_open":
            token.attrSet("id", anchor(next_one.content))
        elif token.type == "list_item_open" and (code := re.match(r"`(\w+)`:", after.content)):
            token.attrSet("id", code[1])
    return _FRAME.format(
        title=escape(tokens[1].content),
        root="../" * len(path.relative_to(PAGES).parts),
        body=markdown.renderer.render(tokens, markdown.options, {}),
    )
