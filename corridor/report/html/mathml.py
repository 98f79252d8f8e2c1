"""Finds the mathematics in a line of a worksheet, and sets it as MathML. The rest of the line stays text.

It works on a line's shape, in which `#` stands for each figure. So it runs once for all lines of that shape, and
leaves an empty element for each figure, which the report's script fills.

    sum     = product, and any number of (+ or -) product
    product = power, and any number of powers after *, / or a space
    power   = atom, and perhaps ^ atom
    atom    = figure with its unit, symbol, function, -power, or (sum, sum, ...)
"""

import re
from html import escape
from typing import NamedTuple

FIGURE_MARK = "#"
FIGURE_IN_TEXT = "<span></span>"
FIGURE_IN_MATHEMATICS = "<mn></mn>"

TOKEN = re.compile(
    r"""
      (?:pc|veh|lc|mi|km|in) (?:/(?:h|mi|km|ln))+   # A unit such as pc/h/ln.
    | free\ speed
    | [\w\#]+ (?:-[\w\#]+)*                         # A hyphen, as in on-ramp or exhibit 12-30, is no minus.
    | <= | >= | \S
    """,
    re.VERBOSE,
)

RELATIONS = {"=": "=", "<=": "≤", ">=": "≥"}
SIGNS = {"+": "+", "-": "−"}
PUNCTUATION = {",", ";", ":"}
GREEK = {"phi": "φ", "Phi": "Φ", "lambda": "λ", "inf": "∞"}
FUNCTIONS = {"min", "max", "exp", "ln"}
UNITS = {"cars", "heavy", "ft", "h"}
"""Apart from those with a stroke."""

NAMES = {"BP", "CAF", "CRF", "CW", "FFS", "ID", "LCSI", "PHF", "QDR", "SAF", "VR", "A1", "A2", "caf", "saf"}
WORDS = {"capacities", "delay", "flow", "free speed", "hours", "km", "lanes", "length", "limits", "speed"}
"""Words that stand for a quantity in some equation."""

SUBSCRIPTED = re.compile(r"([A-Za-z]+\d?)_([A-Za-z0-9_]+)")
WHOLE_NAMES = {"queue_prob"}
"""Result columns, whose second word is no subscript."""

LETTERS_ONLY = "ABEF"
"""These are always levels of service. C and D are also a capacity and a density."""

SPACE = '<mspace width="0.25em"></mspace>'

Elements = list[str]


class Token(NamedTuple):
    text: str
    start: int
    end: int


class Term(NamedTuple):
    elements: Elements
    without_brackets: Elements | None = None
    """If all of it is in brackets, which a fraction or an exponent makes needless."""

    def bare(self) -> str:
        return _row(self.without_brackets or self.elements)


class NoMathematicsError(Exception):
    """What follows is prose."""


def typeset(shape: str) -> str:
    """HTML for the shape of a line.

    >>> typeset("so S_c is #")
    'so <math><msub><mi>S</mi><mtext>c</mtext></msub></math> is <span></span>'
    """
    tokens = [Token(found.group(), found.start(), found.end()) for found in TOKEN.finditer(shape)]

    html = ""
    done_up_to = 0
    position = 0
    while position < len(tokens):
        parser = Parser(tokens, position)
        elements = parser.statement()
        if not _needs_setting(tokens[position : parser.position], following=parser.peek()):
            position += 1
            continue

        # A line must not begin with the comma.
        if parser.peek() in PUNCTUATION:
            elements.append(f"<mtext>{parser.take()}</mtext>")

        html += _prose(shape[done_up_to : tokens[position].start]) + _breakable(elements)
        position = parser.position
        done_up_to = tokens[position - 1].end

    return html + _prose(shape[done_up_to:])


def _needs_setting(tokens: list[Token], following: str) -> bool:
    """A figure, a name or a letter by itself reads as well in the text."""
    if tokens and following in RELATIONS:
        return tokens[0].text != FIGURE_MARK

    for token in tokens:
        if token.text in {*RELATIONS, "+", "*", "/", "^", *GREEK} or SUBSCRIPTED.fullmatch(token.text):
            return True

    return any(token.text == "-" for token in tokens[1:])


def _prose(text: str) -> str:
    """An equation may be partly in words, so its signs are set here too."""
    for typed, sign in {**RELATIONS, **SIGNS, "*": "×"}.items():
        text = text.replace(f" {typed} ", f" {sign} ")

    return escape(text, quote=False).replace(FIGURE_MARK, FIGURE_IN_TEXT)


def _breakable(elements: Elements) -> str:
    """A browser breaks no line inside <math>, so each sign outside a fraction or a power begins another.

    A symbol stays with the sign after it.
    """
    pieces = [""]
    for position, element in enumerate(elements):
        if element.startswith('<mo form="infix">') and position > 1:
            pieces.append("")
        pieces[-1] += element

    return "<wbr>".join(f"<math>{piece}</math>" for piece in pieces)


class Parser:
    """Reads as much mathematics as it can, from one token on."""

    def __init__(self, tokens: list[Token], position: int) -> None:
        self.tokens = tokens
        self.position = position
        self.is_in_an_exponent = False

    def statement(self) -> Elements:
        """Sums with relations between them. Empty if prose comes first."""
        elements = self._sum_if_any()
        while elements and self.peek() in RELATIONS:
            relation = RELATIONS[self.take()]
            right_side = self._sum_if_any()
            if not right_side:
                self.position -= 1
                break

            elements += [_operator(relation), *right_side]

        return elements

    def peek(self) -> str:
        return self.tokens[self.position].text if self.position < len(self.tokens) else ""

    def take(self) -> str:
        text = self.peek()
        self.position += 1
        return text

    def _sum_if_any(self) -> Elements:
        start = self.position
        try:
            return self._sum()
        except NoMathematicsError:
            self.position = start
            return []

    def _sum(self) -> Elements:
        elements = self._product()
        while self.peek() in SIGNS:
            start = self.position
            try:
                elements += [_operator(SIGNS[self.take()]), *self._product()]
            except NoMathematicsError:
                self.position = start
                break

        return elements

    def _product(self) -> Elements:
        """A fraction's numerator reaches back to the last *."""
        before: Elements = []
        term = self._power()

        while self.peek() not in SIGNS:
            start = self.position
            sign = self.take() if self.peek() in ("*", "/") else ""
            try:
                factor = self._power()
            except NoMathematicsError:
                self.position = start
                break

            if sign == "*":
                before += [*term.elements, _operator("×")]
                term = factor
            elif sign == "/":
                term = self._quotient(term, factor)
            else:
                term = Term([*term.elements, SPACE, *factor.elements])

        return before + term.elements

    def _quotient(self, above: Term, below: Term) -> Term:
        if self.is_in_an_exponent:
            return Term([*above.elements, '<mo lspace="0" rspace="0">/</mo>', *below.elements])

        return Term([f"<mfrac>{above.bare()}{below.bare()}</mfrac>"])

    def _power(self) -> Term:
        base = self._atom()
        if self.peek() != "^":
            return base

        self.take()
        was_in_an_exponent, self.is_in_an_exponent = self.is_in_an_exponent, True
        try:
            exponent = self._atom()
        finally:
            self.is_in_an_exponent = was_in_an_exponent

        return Term([f"<msup>{_row(base.elements)}{exponent.bare()}</msup>"])

    def _atom(self) -> Term:
        text = self.take()

        if text == FIGURE_MARK:
            return Term([FIGURE_IN_MATHEMATICS, *self._unit()])
        if text == "inf":
            return Term([_name(text), *self._unit()])
        if text == "-":
            return Term(['<mo form="prefix">−</mo>', *self._power().elements])
        if text == "(":
            return self._in_brackets()
        if text in FUNCTIONS or text == "Phi":
            gap = [] if self.peek() == "(" else [SPACE]
            return Term([_name(text), *gap, *self._atom().elements])

        return Term([self._symbol(text)])

    def _unit(self) -> Elements:
        has_a_stroke = "/" in self.peek() and self.peek() != "/"
        if has_a_stroke or self.peek() in UNITS:
            return [SPACE, f"<mtext>{self.take()}</mtext>"]

        return []

    def _in_brackets(self) -> Term:
        inside = self._sum()
        while self.peek() == ",":
            inside += [f'<mo lspace="0" rspace="0.3em">{self.take()}</mo>', *self._sum()]
        if self.take() != ")":
            raise NoMathematicsError

        # Brackets grow with what shares their row. Those that need not grow get none, so that a line can break in them.
        if any("<mfrac>" in element for element in inside):
            return Term([_row(['<mo stretchy="true">(</mo>', *inside, '<mo stretchy="true">)</mo>'])], inside)

        return Term([_small_bracket("("), *inside, _small_bracket(")")], inside)

    def _symbol(self, text: str) -> str:
        is_a_level_of_service = len(text) == 1 and text.isupper() and text <= "F" and self.peek() == "<="
        if is_a_level_of_service or text in WORDS or text in WHOLE_NAMES:
            return f"<mtext>{text}</mtext>"

        subscripted = SUBSCRIPTED.fullmatch(text)
        if subscripted:
            name, subscript = subscripted.groups()
            return f"<msub>{_name(name)}<mtext>{subscript.replace('_', ',')}</mtext></msub>"

        is_one_letter = len(text) == 1 and text.isascii() and text.isalpha() and text not in LETTERS_ONLY
        if is_one_letter or text in NAMES or text in GREEK:
            return _name(text)

        raise NoMathematicsError


def _name(text: str) -> str:
    """One letter is slanted, and a longer name is upright."""
    text = GREEK.get(text, text)
    is_upright = len(text) > 1 or text in "Φ∞"
    return f'<mi mathvariant="normal">{text}</mi>' if is_upright else f"<mi>{text}</mi>"


def _operator(sign: str) -> str:
    return f'<mo form="infix">{sign}</mo>'


def _small_bracket(bracket: str) -> str:
    return f'<mo stretchy="false">{bracket}</mo>'


def _row(elements: Elements) -> str:
    return elements[0] if len(elements) == 1 else f"<mrow>{''.join(elements)}</mrow>"
