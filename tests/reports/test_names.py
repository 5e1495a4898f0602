"""The public names, which are loaded on first use."""

import ast
from pathlib import Path

import reports


def test_each_public_name_loads_is_known_to_type_checkers_and_says_what_it_is():
    tree = ast.parse(Path(reports.__file__).read_text())
    imports = [
        node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom) and node.module.startswith("reports")
    ]
    modules = {alias.name: node.module for node in imports for alias in node.names}
    assert {name: getattr(reports, name).__module__ for name in reports.__all__} == modules
    assert all(getattr(reports, name).__doc__ for name in reports.__all__)
