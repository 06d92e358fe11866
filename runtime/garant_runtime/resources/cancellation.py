"""A request to stop a run early."""


class Cancellation:
    """Any thread may set it. A budget that watches it then ends at once, and the run keeps what it has found."""

    is_requested = False


CTRL_C = Cancellation()  # what a budget watches unless it is given another
