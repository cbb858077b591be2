"""The manual in docs/: where it lies, the pages that are generated, and each page as HTML."""

from pathlib import Path

# A wheel carries the pages inside the package; a checkout has them beside it.
_INSIDE = Path(__file__).parent / "pages"
PAGES = _INSIDE if _INSIDE.is_dir() else Path(__file__).parents[2] / "docs"
