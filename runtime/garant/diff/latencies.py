"""Compares the latencies of links that a `max_latency` reads."""

from collections.abc import Collection, Iterator, Sequence

from garant.diff.changes import Change
from garant.terms.contrast import Contrast
from garant.terms.gates import GateTerms


def latency_changes(
    gates: Sequence[GateTerms], listed: Sequence[Change], explained: Collection[str]
) -> Iterator[Change]:
    """Lists the links whose latency changed, except those that are `listed` already or whose topology is `explained`.

    Each is listed once, however many services read it.
    """
    old, new = (each.link_latencies() for each in gates)
    links = {(each.owner, each.name) for each in listed if each.what == "link"}
    contrast = Contrast()
    for (topology, link), term in new.items():
        is_unlisted = (topology, link) in old and (topology, link) not in links and topology not in explained
        if is_unlisted and (texts := contrast.texts(old[topology, link], term)):
            yield Change("changed", "link", link, topology, "latency", *texts)
