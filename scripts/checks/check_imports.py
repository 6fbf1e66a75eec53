"""Fail if any module is in an import circle: `python -m scripts.checks.check_imports`.

Imports inside functions count too. import-linter's own contract for circles is about whole
packages, and so would forbid a package's parts to use their siblings.
"""

import sys

import grimp


def circles() -> list[tuple[str, ...]]:
    graph = grimp.build_graph("utter", "synth", exclude_type_checking_imports=True, cache_dir=None)
    found = []
    for module in sorted(graph.modules):
        for imported in sorted(graph.find_modules_directly_imported_by(module)):
            way_back = graph.find_shortest_chain(imported, module)
            if way_back and module == min(way_back):
                found.append((module, *way_back))
    return found


if __name__ == "__main__":
    sys.exit("\n".join(" -> ".join(circle) for circle in circles()) or None)
