"""Registers the shipped algorithms."""

import secbench
from secbench_algorithms.general import dynamic_thinning_claims
from secbench_algorithms.general.best_bucket import best_bucket
from secbench_algorithms.general.dynamic_thinning import dynamic_thinning
from secbench_algorithms.general.first_fit import first_fit
from secbench_algorithms.general.greedy_improving import greedy_improving
from secbench_algorithms.general.ordinal_buckets import ordinal_buckets
from secbench_algorithms.general.prophet_reduction import prophet_reduction
from secbench_algorithms.general.rank_two_mixture import rank_two_mixture
from secbench_algorithms.general.sample_reserve import sample_reserve
from secbench_algorithms.general.singla import singla
from secbench_algorithms.general.survivor import survivor
from secbench_algorithms.general.threshold_price import threshold_price
from secbench_algorithms.general.weight_buckets import weight_buckets
from secbench_algorithms.graphic.graphic_generations import graphic_generations
from secbench_algorithms.graphic.graphic_girth import graphic_girth
from secbench_algorithms.graphic.graphic_mixture import graphic_mixture
from secbench_algorithms.graphic.graphic_orientation import graphic_orientation
from secbench_algorithms.graphic.graphic_seen_taken import graphic_seen_taken
from secbench_algorithms.graphic.vertex_secretaries import vertex_secretaries
from secbench_algorithms.other_constraints.big_or_small import big_or_small
from secbench_algorithms.other_constraints.greedy_prices import greedy_prices
from secbench_algorithms.other_constraints.prefix_optimum import prefix_optimum
from secbench_algorithms.other_families.laminar_neighbours import laminar_neighbours
from secbench_algorithms.other_families.sparse_rows import sparse_rows
from secbench_algorithms.other_families.subspace_loads import subspace_loads
from secbench_algorithms.other_families.transversal_matching import transversal_matching
from secbench_algorithms.other_settings.fading_coin import fading_coin
from secbench_algorithms.other_settings.full_information import full_information
from secbench_algorithms.other_settings.googol import googol
from secbench_algorithms.other_settings.learned_dynkin import learned_dynkin
from secbench_algorithms.other_settings.principal_minors import principal_minors
from secbench_algorithms.other_settings.random_exchange import random_exchange
from secbench_algorithms.other_settings.single_sample import single_sample
from secbench_algorithms.uniform.classical import classical
from secbench_algorithms.uniform.kleinberg import kleinberg
from secbench_algorithms.uniform.optimistic import optimistic
from secbench_algorithms.uniform.single_reference import single_reference
from secbench_algorithms.uniform.virtual import virtual


@secbench.hookimpl
def secbench_algorithms() -> list[secbench.Algorithm]:
    return [
        survivor,
        dynamic_thinning,
        sample_reserve,
        singla,
        prophet_reduction,
        first_fit,
        greedy_improving,
        rank_two_mixture,
        threshold_price,
        weight_buckets,
        ordinal_buckets,
        best_bucket,
        classical,
        virtual,
        optimistic,
        single_reference,
        kleinberg,
        graphic_orientation,
        graphic_generations,
        graphic_mixture,
        graphic_seen_taken,
        graphic_girth,
        vertex_secretaries,
        laminar_neighbours,
        sparse_rows,
        subspace_loads,
        transversal_matching,
        single_sample,
        googol,
        full_information,
        principal_minors,
        learned_dynkin,
        prefix_optimum,
        greedy_prices,
        big_or_small,
        fading_coin,
        random_exchange,
    ]


@secbench.hookimpl
def secbench_claims() -> list[secbench.Claim]:
    return [
        one for one in vars(dynamic_thinning_claims).values() if isinstance(one, secbench.Claim)
    ]
