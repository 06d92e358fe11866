"""What the comparison operators mean, to the compiler and the runtime alike."""

TOLERANCE = 1e-12  # values this close, relative to the larger, are equal
ACCEPTED_SIGNS = {"<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}, "==": {0}, "!=": {-1, 1}}


def sign_of_difference(a: float, b: float) -> int:
    """The sign of a − b, which is 0 within the tolerance."""
    size = max(abs(a), abs(b))
    if isinstance(size, int) and size > 10**300:  # a count may be beyond the range of a float
        a, b = int(a) / size, int(b) / size
    if a == b or (size != float("inf") and abs(a - b) <= TOLERANCE * max(abs(a), abs(b))):
        return 0
    return 1 if a > b else -1
