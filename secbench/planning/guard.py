"""Where plugin code runs while cells are planned: generators, weight laws, settings, guarantees."""

from collections.abc import Callable
from typing import Any, TypeVar

from secbench.errors import InputError
from secbench.failure import Failed, Failure

Result = TypeVar("Result")


class Guard:
    """Runs it in this process, which is safe from an exception or an exit, but not from a hang.

    `inputs` gathers what the code read by itself, where that can be seen.
    """

    def __init__(self) -> None:
        self.inputs: dict[str, str] = {}

    def call(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Return the result. Raise InputError if the code does, and Failed for any other fault."""
        try:
            return function(*arguments)
        except (InputError, Failed):
            raise
        except (Exception, SystemExit) as error:
            raise Failed(Failure.of(error)) from None
