"""What the fields of an indicator's table mean."""

from collections.abc import Iterable

from garant.report.document import Definitions
from garant.report.sections.wording import Wording


def field_definitions(words: Wording, names: Iterable[str]) -> Definitions:
    """Those that a reader cannot tell from the heading alone."""
    t = words.t
    meanings = {
        "order": t(
            "The number of items in a minimal cut set: a set whose joint failure brings the system down, and from "
            "which none can be left out."
        ),
        "probability": t("The chance that all the items of the row are down at once."),
        "birnbaum": t("The system's unavailability with the item down, less that with the item up."),
        "criticality": t("The share of the system's downtime that would go if the item never failed."),
        "raw": t("Risk achievement worth: the factor by which the unavailability rises while the item is down."),
        "rrw": t("Risk reduction worth: the factor by which the unavailability would fall if the item never failed."),
        "fussell_vesely": t("The share of the downtime in which some minimal cut set with the item is down."),
        "gain": t("How much the availability rises if the link is added."),
        "utilisation": t("The load of a link in one direction, as a share of its capacity."),
        "max_utilisation": t("The load of the busiest link during that failure, as a share of its capacity."),
        "lost": t("The share of the traffic that has no path during that failure."),
        "load": t("The traffic on the link in that direction, during its worst failure."),
        "add": t("The capacity that the link needs beyond what it has, to stay within the limit on its load."),
    }
    return Definitions([(words.notation.word(name, ""), meanings[name]) for name in names if name in meanings])
