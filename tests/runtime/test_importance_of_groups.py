"""The importance of items that depend on each other, and of systems that are known only within bounds."""

import networkx as nx
import pytest

import garant
from support import close, network_spec, value

KINDS = "component u { mtbf: 100 h, mttr: 10 h }\nchannel line { mtbf: 1000 h, mttr: 10 h }\n"


def test_a_unit_of_a_cold_pair_decides_all_its_downtime():
    # The chain's weights are 1, 0.1 and 0.005 for none, one and both down.
    row = value(KINDS, 'standby(2 * u).importance("u[1]")')
    assert [row["criticality"], row["unavailability"]] == close([1, 0.055 / 1.105])


@pytest.mark.parametrize(
    "group", ["standby(3 * u, dormancy: 10 %, switch: 90 %)", "2 of (3 * u, crews: 1)", "zg(2, 1, u)"]
)
@pytest.mark.parametrize("item", ["u[1]", "u[3]"])
def test_criticality_is_the_share_that_holding_it_up_removes(group, item):
    model = garant.loads(f"{KINDS}service s = series({group}, line)")
    down, better = model.evaluate(f'[s.unavailability, s.given(up: "{item}").unavailability]').value
    assert model.evaluate(f's.importance("{item}").criticality').value == close(1 - better / down)


def test_an_item_in_a_queue_is_down_for_longer_than_alone():
    # With one crew, the weights are 1, 0.2 and 0.02 for none, one and both down.
    assert value(KINDS, 'parallel(2 * u, crews: 1).importance("u[2]").unavailability') == close(0.12 / 1.22)


def test_a_zg_channel_has_the_row_of_the_table():
    model = garant.loads(KINDS + "service s = series(zg(2, 1, u), line)")
    (row,) = (each for each in model.evaluate("s.importance").value if each.pop("item") == "s/u[1]")
    assert model.evaluate('s.importance("u[1]")').value == close(row)


def test_a_bounded_table_has_the_rows_of_the_exact_one(cli, write):
    text = (
        KINDS
        + network_spec(nx.grid_2d_graph(4, 4))
        + "service s = series(net.connected, standby(2 * u), zg(2, 1, line))"
    )
    expected = {row["item"]: row for row in value(text, "s.importance")}
    words = "s.importance", "--memory=0.01MiB", "--budget=2s", "--format=json"
    (result,) = cli("eval", write("a.garant", text), *words).json["results"]
    assert result["certainty"] != "exact" and {row["item"] for row in result["value"]} == expected.keys()
    for low, high in zip(result["low"], result["high"], strict=True):
        exact = expected[low["item"]]
        assert [low["unavailability"], high["unavailability"]] == close([exact["unavailability"]] * 2)
        assert 0 <= low["criticality"] <= high["criticality"] <= 1
        for name in ("birnbaum", "criticality", "raw", "rrw"):
            assert low[name] - 1e-9 <= exact[name] <= float(high[name]) + 1e-9
