"""The cost of the whole importance table, as a multiple of the cost of availability."""

from engine import spec_for
from harness import compiled, milliseconds, print_header, print_machine, print_row, time_query

if __name__ == "__main__":
    print_machine()
    print_header(["germany50", "Availability, ms", "Importance, ms", "Ratio"])
    for failing_nodes in (False, True):
        run = compiled(spec_for("germany50", failing_nodes))
        for service in ("connected", "between(Hamburg, Muenchen)"):
            plain, table = (time_query(run, f"net.{service}.{name}") for name in ("availability", "importance"))
            print_row(
                [
                    service + ", nodes fail" * failing_nodes,
                    milliseconds(plain),
                    milliseconds(table),
                    f"{table.seconds / plain.seconds:.1f}",
                ]
            )
