"""That the weakest element rests on a guess of the import, in words."""

from typing import NamedTuple

from corridor.methods.letters import ratio_text

DIGITS = 2


class OtherReading(NamedTuple):
    """What the other likely reading of the source makes of the weakest element."""

    element: str
    """The weakest element's id."""
    guessed: str
    """The id of the segment that carries the doubt: the element itself, or a neighbour."""
    doubt: str
    change: str = ""
    """Such as "with 3 lanes instead of 2". Empty if there is no other reading."""
    los: str = ""
    """Empty if it could not be rated."""
    x: float = 0.0
    is_measured: bool = False
    """The element heads a measured queue. That is F whatever its lanes, so the letter is only the manual's."""

    def in_first_sentence(self, sentence: str) -> str:
        """The sentence that an answer begins with, with the doubt before its full stop."""
        subject = "it" if self.element in sentence else self.element
        opening = sentence.removesuffix(".")
        if self.is_measured:
            return f"{opening}, but its layout rests on a guess: {self._consequence(subject)}."

        return f"{opening}, but that rests on a guess: {self._consequence(subject)}."

    def in_title(self, title: str) -> str:
        if self.is_measured or not self.los:
            return f"{title} (layout is a guess)"

        return f"{title} (a guess; other reading: {self.los})"

    def warning(self) -> str:
        rests = f"The weakest element, {self.element}, rests on a guess of the import"
        if self.doubt and self.change:
            rests += f" ({self.doubt})"

        return f"{rests}: {self._consequence('it')}. Check {self.guessed}; then correct it, or empty its cell in doubt."

    def _consequence(self, subject: str) -> str:
        if not self.change:
            return self.doubt
        if not self.los:
            return f"the source can also be read {self.change}"

        rating = f"LOS {self.los} at x = {ratio_text(self.x, DIGITS)}"
        if self.is_measured:
            return f"{self.change}, the manual would rate {subject} {rating}"

        return f"{self.change}, {subject} would be {rating}"
