"""The settings that use the instance's weights and offer no advice."""

import numpy as np

import secbench
from secbench_settings.weights import weights_of


@secbench.setting("secretary")
def secretary(rng: np.random.Generator, instance: secbench.Instance) -> secbench.Deal:
    """The instance's weights, in every trial."""
    return secbench.Deal()


@secbench.setting("random-assignment", tail="light")
def random_assignment(rng: np.random.Generator, instance: secbench.Instance) -> secbench.Deal:
    """The instance's weights, shuffled over the elements in each trial."""
    shuffle = rng.permutation(instance.n)
    # Equal weights take their order along, so the whole weight order is uniformly random.
    return secbench.Deal(weights=weights_of(instance)[shuffle], ties=shuffle)
