"""What each indicator means, for a reader who has not seen the language."""

from garant.report.languages.language import Language


def meanings(t: Language) -> dict[str, str]:
    """By the key of an indicator, or by the name of a function that looks at the spread of the unknowns."""
    shared = {
        "system.availability": t("The share of the time for which it is up, in the long run."),
        "system.unavailability": t("The share of the time for which it is down: 1 minus the availability."),
        "system.downtime": t("The mean time for which it is down in a year."),
        "system.failure_frequency": t("The mean number of its failures in a unit of time."),
        "system.mtbf spectrum.mtbf": t("Mean time between failures: how long it stays up, on average."),
        "system.mttr spectrum.mttr": t("Mean time to restore: how long one outage lasts, on average."),
        "system.reliability": t("The probability of no failure in the stated time, starting with everything up."),
        "system.unreliability": t("The probability of a failure in the stated time, starting with everything up."),
        "system.mttf": t("The mean time to the first failure, starting with everything up."),
        "system.availability_at": t("The probability of being up at the stated time, starting with everything up."),
        "system.unavailability_at": t("The probability of being down at the stated time, starting with everything up."),
        "system.readiness": t(
            "The probability of being up at a random moment, and then not failing for the stated time."
        ),
        "system.life": t("The time that it runs without a failure with the stated probability."),
        "system.breach": t("The probability that the availability measured over one period is below the stated level."),
        "system.downtime_percentile": t(
            "The total time down that one period stays within, with the stated probability."
        ),
        "system.cuts": t("The smallest sets of items whose failure together brings it down."),
        "system.single_points": t("The items whose failure alone brings it down."),
        "system.importance system.importance_of": t("Measures of how much its unavailability depends on an item."),
        "system.tolerance": t("How many items may fail together, whichever they are, without bringing it down."),
        "system.cost topology.cost": t("The sum of the costs of its items."),
        "system.sensitivity": t("The mean gain in availability from one new link, times the number of nodes."),
        "system.best_links": t("The pairs of nodes with no link, by the availability that a link would add."),
        "spectrum.failed": t("For 0, 1, 2, … failed items, the number of such sets that bring it down."),
        "spectrum.z": t("For 0, 1, 2, … failed items, the share of such sets that bring it down."),
        "spectrum.z_fail": t("For each number of failed items, the chance that one more failure brings it down."),
        "spectrum.z_repair": t("For each number of failed items, the chance that one repair brings it up."),
        "spectrum.states zg.states": t("The probabilities that 0, 1, 2, … of its items or channels are down."),
        "zg.redundancy_ratio": t("The share of the channels that are spare."),
        "zg.solutions": t("The number of ways to choose the channels that are needed."),
        "zg.channel_unavailability": t(
            "The unavailability of one channel, with the equipment that the method adds to it."
        ),
        "zg.availability_gain": t("The group's availability over that of the needed channels with no spares."),
        "zg.gain zg.exact_gain forecast.gain": t(
            "How many times less unavailable the group is than the needed channels with no spares."
        ),
        "zg.estimated_gain forecast.approximation forecast.recurrent": t(
            "The method's approximation of the gain from spare channels."
        ),
        "zg.best_m": t("The number of spare channels that gives the largest gain."),
        "zg.mission_gain": t(
            "How many times the spare channels lower the chance of a failure in the stated time, with no repair."
        ),
        "zg.error": t("The method's index of the error in the recovered signal."),
        "zg.accuracy_gain": t("How many times the spare channels lower the error in the recovered signal."),
        "forecast.exponent": t("The exponent that fits the approximate gain to the exact one."),
        "forecast.spread": t("The root mean square error of the approximate gain."),
        "forecast.absolute_error": t("The approximate gain minus the exact one."),
        "forecast.relative_error": t("The error of the approximate gain, as a share of the exact one."),
        "forecast.variation": t(
            "The root mean square error of the approximate gain, as a share of the exact gain with so many spare "
            "channels."
        ),
        "topology.pair_availability": t("For each pair of nodes, the share of the time for which a path joins them."),
        "topology.reserve": t("How many failures of its own items the least redundant link or node survives."),
        "traffic.total": t("The sum of all demands."),
        "traffic.mean_hops": t("The fewest links that a demand must cross, averaged by the amounts."),
        "traffic.delay": t("The mean time that a packet takes to cross the network."),
        "traffic.delay_bound": t("A formula's value that the mean delay cannot be below, with any routing."),
        "traffic.level": t("The largest multiple of all demands that the network can carry."),
        "traffic.throughput": t(
            "The most traffic that the network can carry, with the demands in the same proportions."
        ),
        "traffic.level_bound traffic.throughput_bound": t(
            "A formula's value that what the network carries cannot be above, with any routing."
        ),
        "traffic.max_utilisation": t("The load of the busiest link, as a share of its capacity."),
        "traffic.utilisation": t("The load of each link in each direction, as a share of its capacity."),
        "traffic.lost": t("The share of the demand that has no path."),
        "traffic.worst_utilisation": t(
            "The highest load of any link, as a share of its capacity, with up to the stated number of items down."
        ),
        "traffic.worst_case": t("Each link's highest load, and the failure that causes it."),
        "traffic.failures": t("Each set of failed items, with the highest load that it causes."),
        "traffic.upgrades": t("The capacity that each link lacks to stay within the limit under failures."),
        "traffic.stability": t(
            "The sum of the availabilities of all pairs of nodes, each weighted 2, 1 or ½ by its demand."
        ),
        "traffic.relative_stability": t(
            "The mean availability of all pairs of nodes, each weighted 2, 1 or ½ by its demand."
        ),
        "traffic.delivered": t("The mean share of the demand that has a path."),
        "task.failure_probability": t("The probability that one request fails."),
        "task.success_probability": t("The probability that one request succeeds."),
        "task.reliability": t("The probability that no request fails in the stated time."),
        "task.unreliability": t("The probability that some request fails in the stated time."),
        "task.mttf": t("The mean time to the first failed request."),
        "task.duration": t("The mean time that one request takes."),
        "protection.gain": t("How many times rarer a failed request is than with no protection."),
        "level.adaptation": t("The probability that a level of protection recovers from a failure in time."),
        "level.limit": t("The failure probability that a level of protection must stay below to pay for itself."),
        "level.chain_limit": t("The task's failure probability, times the adaptations of all levels up to this one."),
        "level.worthwhile": t("Whether a level of protection removes more failures than it adds."),
        "level.optimum": t("The level's own failure probability, and so its size, at which the fewest requests fail."),
        "level.break_even": t("The level's own failure probability at which it stops paying for itself."),
        "chance": t("The probability that the condition holds, given that some input figures are uncertain."),
        "percentile": t(
            "The value that the figure stays below with the stated probability, given that some input figures are"
            " uncertain."
        ),
        "expected": t("The mean of the figure over all that the uncertain input figures may be."),
    }
    return {key: meaning for keys, meaning in shared.items() for key in keys.split()}
