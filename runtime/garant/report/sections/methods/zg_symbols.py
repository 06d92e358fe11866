"""What the symbols of the ZG method mean, and the plot of its gain."""

from collections.abc import Sequence

from garant.report.document import Definitions, Inline, Picture, symbol
from garant.report.sections.plots import Curve, plot
from garant.report.sections.wording import Wording
from garant_compiler.ir import shapes


def defined(words: Wording, *symbols: str) -> Definitions:
    t = words.t
    meanings = {
        "n": t("The number of working channels. The signal is recovered from any n of the group's channels."),
        "m": t("The number of spare channels."),
        "q": t("The unavailability of one plain channel, outside the group."),
        "q_1": t(
            "The unavailability of a channel in the group. Coding adds an overhead: the channel fails (n + m)/n times "
            "as often, and its repair takes that much longer."
        ),
        "q_{(i)}, q_{1,i}": t("The same two figures for the channel number i, where the channels differ."),
        "P_k": t("The probability that exactly k channels are down."),
        "C_n^k": t("The number of ways to choose k of n."),
        "S": t("A set of channels. A sum over S takes each such set once."),
        "P": t("The group's availability: the probability that at most m channels are down."),
        "Q": t("The group's unavailability: the probability that more than m channels are down."),
        "W_p": t("The gain in availability: how many times more available the group is than n plain channels."),
        "W_q": t(
            "The gain in unavailability: how many times less unavailable the group is than n plain channels, whose "
            "unavailabilities are added. Below 1, it is a loss."
        ),
        "W_e": t("The gain in unavailability, against the exact chance that any of n plain channels is down."),
        "W_q^{*}": t("The method's quick estimate of the gain in unavailability."),
        r"\delta": t("The relative error of an estimate: its difference from the exact value, divided by that value."),
        "m^{*}": t("The optimum: the number of spare channels with the largest gain. Beyond it the overhead wins."),
        "r": t("The redundancy ratio: the share of the channels that are spare."),
        "W_q(t)": t("The gain over a time t with no repair. In it, q, q₁ and Q are the chances of failing within t."),
        r"\lambda": t("Failure rate: the mean number of failures in an hour of being up."),
        "N": t("The number of solutions: each choice of n channels recovers the signal once."),
        r"\sigma": t("The standard deviation of one solution's error, from the stated errors of the channels."),
        r"\sigma_S": t("The same for the solution from the set of channels S."),
        r"\sigma_1": t("The method's index of the recovered signal's error, when all solutions are averaged."),
        r"W_\sigma": t("The gain in accuracy: how many times smaller that index is than the error of one solution."),
        "W(m)": t("The exact gain in unavailability with m spare channels."),
        "W^{*}(m)": t("The approximation of that gain. It has one free figure, the exponent x."),
        "x, y": t("The exponent that is stated or fitted to the exact gains, and the power of n that it gives."),
        "M": t("The number of values of m to which the approximation is fitted."),
        "s": t("The spread: the root mean square error of the approximation over the fitted points."),
        r"\Delta": t("The absolute error of the approximation."),
        "v": t("The variation: the spread, divided by the exact gain."),
        "W_m": t("The gain with m spare channels by a recurrence, which extends the last three or four values."),
    }
    return Definitions([(symbol(each), meanings[each]) for each in symbols])


def gain_plot(words: Wording, curves: Sequence[Curve], caption: Inline) -> Picture:
    x, y = (words.t("Spare channels m"), shapes.NUMBER), (words.t("Gain in unavailability"), shapes.NUMBER)
    return plot(words, curves, x, y, caption)
