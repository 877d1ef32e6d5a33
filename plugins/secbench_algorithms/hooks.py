"""Registers the shipped algorithms."""

import secbench
from secbench_algorithms.classical import classical
from secbench_algorithms.dynamic_thinning import dynamic_thinning
from secbench_algorithms.first_fit import first_fit
from secbench_algorithms.graphic_orientation import graphic_orientation
from secbench_algorithms.greedy_improving import greedy_improving
from secbench_algorithms.sample_reserve import sample_reserve
from secbench_algorithms.singla import singla
from secbench_algorithms.survivor import survivor
from secbench_algorithms.threshold_price import threshold_price
from secbench_algorithms.transversal_matching import transversal_matching
from secbench_algorithms.virtual import virtual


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
