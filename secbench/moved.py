"""The import paths that a release gave to the shipped plugins' modules, and where those are now.

An old path gives the very module that lies at the new one, so that its classes exist only once.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import ModuleType

# Each of these modules could be imported from the package above its folder.
_FOLDERS = {
    "secbench_algorithms.general": """
        best_bucket buckets dynamic_thinning first_fit greedy_improving greedy_improving_bounds
        ordinal_buckets prophet_reduction rank_two_mixture sample_reserve singla survivor
        threshold_price weight_buckets""",
    "secbench_algorithms.graphic": """
        cycles graphic_generations graphic_girth graphic_mixture graphic_seen_taken orientation
        vertex_secretaries""",
    "secbench_algorithms.other_families": """
        forbidden_sets laminar_neighbours matched_basis sparse_rows transversal_matching""",
    "secbench_algorithms.uniform": """
        classical kleinberg optimistic single_reference single_reference_bound virtual""",
    "secbench_instances.files.formats": "dimacs gml matrix_market",
    "secbench_matroids.structures": """
        binary_tableau block_heaps dual_set forest matching nested_counts rank_counters residues
        sum_set tableaux truncated_set""",
}
MOVED = {
    f"{folder.rpartition('.')[0]}.{module}": f"{folder}.{module}"
    for folder, modules in _FOLDERS.items()
    for module in modules.split()
} | {
    "secbench_algorithms.graphic_orientation": "secbench_algorithms.graphic.former_orientation",
    "secbench_instances.files.formats.brackets": "secbench_instances.files.brackets",
    "secbench_instances.files.formats.foreign": "secbench_instances.files.foreign",
    "secbench_instances.files.graphml": "secbench_instances.files.formats.xml_graphs",
}


class _OldPaths(Loader):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


sys.meta_path.insert(0, _OldPaths())  # first, as an earlier build may have left an extension there
