"""What constants and `given` must not change in a group: who waits, who runs, and who shares a stock."""

import pytest

import garant
from support import close, value

SPEC = """
component a { mtbf: 100 h, mttr: 10 h }
component b { mtbf: 100 h, mttr: 10 h }
component c { mtbf: 100 h, mttr: 10 h }
component nearly_perfect { mtbf: 1e15 h, mttr: 10 h }
component card(x) { mtbf: 100 h, mttr: 10 h }
part feed : b
topology net {
  node X, Y, Z
  link X -- Y : c
  link Y -- Z : standby(a, b)
}
"""
Q = 1 / 11


@pytest.mark.parametrize(
    "system",
    [
        "parallel({}, b, dormancy: 10 %, coverage: 90 %)",
        "series(standby({}, b), c, crews: 1)",
        "series(standby({}, c), c, spares: 1, resupply: 100 h)",
        "series(standby(c, parallel({}, b), switch: 0.5), c, crews: 1)",
        "series(parallel({}, standby(b, b)), c, crews: 1)",
        "standby(c, parallel({}, b, coverage: 90 %), dormancy: 10 %)",
        "series(standby(c, feed), parallel(feed, {}))",
    ],
)
@pytest.mark.parametrize("indicator", ["unavailability", "mttf"])
def test_an_item_held_up_is_like_one_that_hardly_fails(system, indicator):
    held = value(SPEC, f"{system.format('a')}.given(up: a).{indicator}")
    assert held == close(value(SPEC, f"{system.format('nearly_perfect')}.{indicator}"), 1e-9)


def test_the_rest_of_a_cold_member_that_is_held_down_does_not_fail():
    pool = "parallel(series(a, b), c, dormancy: 0, coverage: 90 %)"
    assert value(SPEC, f"{pool}.given(down: a).unavailability") == close(Q)


def test_an_item_held_up_takes_no_crew():
    assert value(SPEC, "series(series(a, b).given(up: a), crews: 1).unavailability") == close(Q)


def test_a_cold_spare_on_a_link_that_is_not_needed_stays_cold():
    on_the_link = value(SPEC, "series(net.between(X, Y), crews: 1).unavailability")
    assert on_the_link == close(
        value(SPEC, "series(c, parallel(nearly_perfect, standby(a, b)), crews: 1).unavailability")
    )


def test_kinds_whose_arguments_read_the_same_have_their_own_stocks(tmp_path):
    def stocked(*arguments):
        members = ", ".join(f"card({each})" for each in arguments)
        return f"series({members}, spares: 1, resupply: 100 h).availability"

    apart, together = value(SPEC, stocked(1)) ** 2, value(SPEC, stocked(1, 1))
    assert value(SPEC, stocked("1..11", "1..12")) == close(apart)
    assert value(SPEC, stocked("record(x: 1)", "record(x: 2)")) == close(apart)
    assert value(SPEC, stocked("record(x: 1)", "record(x: 1)")) == close(together)
    (tmp_path / "parts.csv").write_text("name,count\nA,1\nB,1\n")
    (path := tmp_path / "s.garant").write_text(SPEC)
    listed = 'series([card(r) for r in rows("parts.csv")], spares: 1, resupply: 100 h).availability'
    assert garant.load(path).evaluate(listed).value == close(apart)
