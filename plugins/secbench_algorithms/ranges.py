"""Ranges of parameters that several algorithms have."""

from typing import Annotated, TypeAlias

from annotated_types import Interval

Probability: TypeAlias = Annotated[float, Interval(ge=0, le=1)]
OpenProbability: TypeAlias = Annotated[float, Interval(gt=0, lt=1)]
SampleTime: TypeAlias = Annotated[float, Interval(ge=0, lt=1)]
