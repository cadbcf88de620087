"""No module of these packages imports itself by way of others, even late or only for type checking."""

import grimp
import pytest


@pytest.mark.parametrize("package", ["trajopt.problem", "trajopt.results"])
def test_no_module_imports_itself(package):
    graph = grimp.build_graph("trajopt", cache_dir=None)
    imports = [
        (one, other)
        for one in graph.find_descendants(package)
        for other in graph.find_modules_directly_imported_by(one)
    ]
    assert [(one, other) for one, other in imports if graph.chain_exists(other, one)] == []
