"""What the comparison operators mean, to the compiler and the runtime alike."""

TOLERANCE = 1e-12  # values this close, relative to the larger, are equal
ACCEPTED_SIGNS = {"<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}, "==": {0}, "!=": {-1, 1}}


def sign_of_difference(a: float, b: float) -> int:
    if a == b or abs(a - b) <= TOLERANCE * max(abs(a), abs(b)) < float("inf"):
        return 0
    return 1 if a > b else -1
