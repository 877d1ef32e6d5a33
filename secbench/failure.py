"""Why a cell has no result."""

from dataclasses import dataclass
from typing import Literal

from secbench.errors import cause_of, place_of

Kind = Literal["skipped", "violation", "error", "state", "crash", "timeout"]


@dataclass(frozen=True)
class Failure:
    """`place` is a line of a plugin's source, and `mend` is what the user can do next."""

    kind: Kind
    cause: str
    place: str = ""
    trial: int | None = None
    mend: str = ""

    @classmethod
    def of(
        cls, error: BaseException, home: str | None = None, trial: int | None = None
    ) -> "Failure":
        """Return the failure of code that raised. `home` is the plugin's own file."""
        return cls("error", cause_of(error), place_of(error, home), trial)

    @property
    def status(self) -> str:
        """The word in the summary's `status` column."""
        return "error" if self.kind in ("state", "crash") else self.kind

    @property
    def ended_its_worker(self) -> bool:
        return self.kind in ("crash", "timeout")

    @property
    def message(self) -> str:
        trial = "" if self.trial is None else f"trial {self.trial}: "
        place = f" (at {self.place})" if self.place else ""
        return f"{trial}{self.cause}{place}{self.mend and '. '}{self.mend}"


class Failed(Exception):
    """Carries a Failure out of code that cannot return one."""

    def __init__(self, failure: Failure) -> None:
        super().__init__(failure)
        self.failure = failure
