"""The rules of the layout that import-linter cannot check."""

import ast
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[1]
SOURCE = {path: ast.parse(path.read_text()) for path in (ROOT / "app").rglob("*.py")}
MOST_FILES, MOST_POSITIONAL = 15, 7
OF_ONE_KIND = {"app/api/routes", "app/api/schemas", "app/store/queries"}
TAKE_ANY_NUMBER = {"Table", "select"}


def test_a_class_name_has_one_meaning():
    nodes = (node for tree in SOURCE.values() for node in tree.body)
    counts = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in counts.items() if count > 1] == []


def test_no_folder_is_a_long_list_of_unlike_files():
    files = (x for top in ("app", "tests") for x in (ROOT / top).rglob("[!_]*.py"))
    sizes = Counter(path.parent.relative_to(ROOT).as_posix() for path in files)
    assert {name for name, size in sizes.items() if size > MOST_FILES} == OF_ONE_KIND


def test_long_calls_name_their_arguments():
    found = [
        f"{path.relative_to(ROOT)}:{node.lineno}"
        for path, tree in SOURCE.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Call)
        and len(node.args) > MOST_POSITIONAL
        and ast.unparse(node.func) not in TAKE_ANY_NUMBER
    ]
    assert found == []
