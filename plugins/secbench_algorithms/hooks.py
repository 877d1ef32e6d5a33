"""Registers the shipped algorithms."""

import secbench
from secbench_algorithms.general.dynamic_thinning import dynamic_thinning
from secbench_algorithms.general.first_fit import first_fit
from secbench_algorithms.general.greedy_improving import greedy_improving
from secbench_algorithms.general.sample_reserve import sample_reserve
from secbench_algorithms.general.singla import singla
from secbench_algorithms.general.survivor import survivor
from secbench_algorithms.general.threshold_price import threshold_price
from secbench_algorithms.graphic.graphic_orientation import graphic_orientation
from secbench_algorithms.other_families.transversal_matching import transversal_matching
from secbench_algorithms.uniform.classical import classical
from secbench_algorithms.uniform.virtual import virtual


@secbench.hookimpl
def secbench_algorithms() -> list[secbench.Algorithm]:
    return [
        survivor,
        dynamic_thinning,
        sample_reserve,
        singla,
        classical,
        first_fit,
        greedy_improving,
        threshold_price,
        virtual,
        graphic_orientation,
        transversal_matching,
    ]
