"""The worksheets' equations as MathML."""

import math
import random
import re
from html import escape
from xml.etree import ElementTree

import pytest

import corridor
from corridor.methods.base import QuotingLine, quoting
from corridor.report.html.script_data import script_data
from corridor.report.html.worksheet_data import Forms
from tests.helpers import table
from tests.report.browser import report_in_browser
from tests.report.every_line import ADJACENT_RAMPS, EVENTS, MANAGED, lines_of, results, sample, with_odd_ids

ODD_TEXTS = ["a^2<=b_1", "<math><mn></mn></math>", ": x = 1 / 2 # <span></span>"]
DIGITS = re.compile(r"\d+(?:\.\d+)?")


def filled(form_and_fillings, forms):
    """A line as an element, filled as the report's script fills it."""
    if isinstance(form_and_fillings, str):
        return ElementTree.fromstring(f"<p>{escape(form_and_fillings)}</p>")

    number, *fillings = form_and_fillings
    paragraph = ElementTree.fromstring(f"<p>{forms[number].replace('<wbr>', '')}</p>")
    gaps = [element for element in paragraph.iter() if element.tag in ("mn", "span")]
    for gap, filling in zip(gaps, fillings, strict=True):
        gap.text = filling

    return paragraph


def typeset(line):
    forms = Forms()
    return filled(forms.line(line), forms.markup)


def spelled(element):
    """Shows the structure: [above|below], base^{exponent} and name_{subscript}."""
    parts = [spelled(child) for child in element]
    patterns = {"mfrac": "[{}|{}]", "msup": "{}^{{{}}}", "msub": "{}_{{{}}}", "mspace": " "}
    inside = patterns[element.tag].format(*parts) if element.tag in patterns else "".join(parts)
    return (element.text or "") + inside + (element.tail or "")


def as_python(element):
    parts = [as_python(child) for child in element]
    patterns = {"mfrac": "(({})/({}))", "msup": "(({})**({}))", "mspace": "*"}
    if element.tag in patterns:
        return patterns[element.tag].format(*parts)

    return (element.text or "").replace("−", "-").replace("×", "*") + "".join(parts) + (element.tail or "")


@pytest.fixture(scope="module")
def every_line():
    return list(dict.fromkeys(line for result in results() for line in lines_of(result)))


@pytest.mark.parametrize(
    ("line", "structure"),
    [
        ("x = 2700.0 / 3600 = 0.750", "x=[2700.0|3600]=0.750"),
        ("x_exit = ((6 / 20)^2.7 + (3 / 20)^2.7)^(1/2.7)", "x_{exit}=(([6|20])^{2.7}+([3|20])^{2.7})^{1/2.7}"),
        ("q_ramp = 8.5 cars + 2 * 7.5 heavy", "q_{ramp}=8.5 cars+2×7.5 heavy"),
        ("A <= 0.3, B <= 0.55, else C", "A≤0.3, B≤0.55, else C"),
        ("P = Phi((-m - n)/s)", "P=Φ([−m−n|s])"),
        ("W = 0.00014 v_R / L_D^0.536 = 1e-05", "W=[0.00014 v_{R}|L_{D}^{0.536}]=1e-05"),
        ("lambda_BP = 10 (exhibit 12-30)", "λ_{BP}=10 (exhibit 12-30)"),
        ("v_12 = 3 pc/h/ln; T = inf h", "v_{12}=3 pc/h/ln; T=∞ h"),
        ("x = the largest check = 0.8", "x = the largest check = 0.8"),
        ("its own capacity * CAF: 35 / 50", "its own capacity × CAF: [35|50]"),
    ],
)
def test_an_equation_keeps_its_structure(line, structure):
    assert spelled(typeset(line)) == structure


@pytest.mark.parametrize(
    "line",
    ["it heads a queue: LOS F", "type E 1-2 (eq. 10-7)", "on-ramp 12.0 veh/h, 8.00 % heavy", "((2 ^", "<b> & # -", ""],
)
def test_prose_and_what_cannot_be_parsed_stay_text(line):
    assert Forms().line(line) == line


def test_no_typed_sign_is_left_and_every_figure_survives_in_order(every_line):
    forms = Forms()
    for line in every_line:
        shown = " ".join(filled(forms.line(line), forms.markup).itertext())

        assert DIGITS.findall(shown) == DIGITS.findall(line)
        assert not re.search(r"\^|<=|>=|\*", shown), line

    for feature in ("x_junction", "LC_NW", "S_J", "c/K_f", "CRF", "k_ramp", "q_on", "phi", "LCSI", "1/S_c", "Phi"):
        assert any(feature in line for line in every_line), feature
    assert len(forms.markup) < len(every_line) / 10


def random_sum(chance, depth):
    """As a worksheet writes it. Its value is positive."""
    if depth == 0:
        return f"{chance.uniform(1, 3):.2f}"

    a, b, c = (random_sum(chance, chance.randrange(depth)) for _ in range(3))
    patterns = ["{} + {} * {}", "({}) / ({}) / ({})", "({}) * {} / ({})", "({}) / ({}) * {}", "({} + {})^(1/({}))"]
    patterns += ["2 ({}) / ({})^2 + {}", "max({}, -{} - {})", "({} - {})^2 + {}"]
    return chance.choice(patterns).format(a, b, c)


def test_the_mathematics_has_the_value_of_the_text():
    chance = random.Random(17)
    for _ in range(300):
        text = random_sum(chance, 3)
        expected = eval(re.sub(r"(?<=\d) \(", " * (", text).replace("^", "**"))

        paragraph = typeset(f"x = {text}")
        assert not [piece.tail for piece in paragraph if piece.tail]
        assert math.isclose(eval(as_python(paragraph).removeprefix("x=")), expected), text


def test_a_quoted_text_changes_nothing_around_it():
    for odd in ODD_TEXTS:
        assert spelled(typeset(quoting("from ", odd, ": S_c = 1 / 2"))) == f"from {odd}: S_{{c}}=[1|2]"


@pytest.mark.parametrize("odd", ODD_TEXTS)
def test_ids_and_names_stay_text_in_every_line(odd):
    morning = table("period,west\n07:00,6500\n07:15,1000").rename(columns={"west": f"west{odd}"})
    two_hours = table("period,west\n07:00,3000\n08:00,10")
    odd_results = [
        corridor.evaluate(with_odd_ids(sample("cloverleaf"), odd)),
        corridor.evaluate(with_odd_ids(table(MANAGED), odd), method="hcm"),
        corridor.evaluate(with_odd_ids(table(ADJACENT_RAMPS), odd), morning, "hcm", queues=True),
        corridor.evaluate(table(ADJACENT_RAMPS), two_hours, events=table(EVENTS).assign(name=odd)),
    ]

    lines = [line for result in odd_results for line in lines_of(result) if odd in line]
    for beginning in ("from", "beside it", "adjacent ramp", "The cause is", "Work zone"):
        assert any(line.startswith(beginning) for line in lines), beginning

    for line in lines:
        assert isinstance(line, QuotingLine), line
        assert any(odd in text for text in typeset(line).itertext())

    assert odd not in "".join(script_data(odd_results[0]._tables)["forms"])


def test_the_report_shows_mathematics_and_odd_ids_as_text(tmp_path):
    odd = "".join(ODD_TEXTS)
    result = corridor.evaluate(with_odd_ids(sample("cloverleaf"), odd))

    with report_in_browser(result, tmp_path) as page:
        above, below = (page.locator("#worksheet mfrac").first.locator("mn").nth(row) for row in (0, 1))
        assert below.text_content() == "1800"
        assert above.bounding_box()["y"] + above.bounding_box()["height"] <= below.bounding_box()["y"]

        texts = page.evaluate("DATA.segments.map(segment => (chooseSegment(segment), worksheet.textContent))")
        assert any(f"from S-entry{odd}: x=" in text for text in texts)
        assert not [text for text in texts if re.search(r"\^|<=", text.replace(odd, ""))]
