"""Nomographs."""

import pytest

import corridor
from corridor import formulas
from tests.helpers import SMALL, refusal, table


def test_service_volumes_lie_on_the_limits():
    for row in corridor.nomograph("a1-3").table.itertuples():
        for letter, limit in zip("ABCDE", (0.3, 0.55, 0.75, 0.9, 1), strict=True):
            ramp = getattr(row, letter)
            x = ((ramp / 1800) ** 1.9 + (row.q_main / 5800) ** 1.9) ** (1 / 1.9)
            assert x == pytest.approx(limit) if ramp else row.q_main >= limit * 5800 - 1e-6
    assert corridor.nomograph("E 1-2", metered=True).table["D"][0] == pytest.approx(0.92 * 1800)
    assert formulas.service_volume("E 1-2", 3700, "D") == 0
    assert "no junction type" in refusal(corridor.nomograph, "Q 1-2")


def test_a_rural_nomograph():
    found = corridor.nomograph("E 1-2 RQ 15,5").table.set_index("k_main")
    assert list(found.loc[0]) == [3, 6, 10, 15, 20] and list(found.loc[25]) == [0, 0, 0, 5, 15]
    assert corridor.nomograph("E 1-1", speeds_kmh=(80, 50)).table.set_index("q_main").loc[800, "E"] == (20 - 10) * 50


def test_a_networks_junctions_are_plotted():
    found = corridor.nomograph("E 1-2", corridor.evaluate(table(SMALL)))
    assert found.plot().collections[-1].get_offsets().tolist() == [pytest.approx([2640, 770])]
