"""What was assumed on the way to a result, and what the reader should beware of."""

from dataclasses import dataclass

from lgp_engine.errors import Subject


@dataclass(frozen=True)
class Note:
    """A `text` for the analyst, about a `subject`. A `warning` may change their mind."""

    text: str
    warning: bool = False
    subject: Subject | None = None
