"""What a file of cases would spoil among the records that are already stored."""

from collections.abc import Iterator

from atalaia.core.messages import Message
from atalaia.store.database import Connection, execute, scalar

# Two independent Poisson counts are equal for at most about a fifth of their people, which is
# when their mean is near 1. So half of the people, on this many dates, is well beyond chance.
_LEAST_SHARE = 0.5
_FEWEST_DATES = 15


def about_staged_cases(connection: Connection) -> Iterator[Message]:
    """Call it once the staged cases are weighed, and before they are merged."""
    (found,) = execute(connection, "compare_new_cases")
    if found["dates"] >= _FEWEST_DATES and found["matched"] >= _LEAST_SHARE * found["compared"]:
        yield Message(
            "load_doubts.stored_twice",
            "About {n} of the new people seem to be stored already, and would count twice: earlier "
            "records have the same numbers of people on the same dates. This happens if only one "
            "of two exports has the notification number, or if their sources differ. If they are "
            "the same people, undo the loads of one of the two exports.",
            n=found["matched"],
        )
    if lost := scalar(connection, "count_lost_addresses"):
        yield Message(
            "load_doubts.lost_addresses",
            "This file gives only an area for {n} {n|record|records} that an earlier file placed "
            "by address, so {n|it loses its position|they lose their positions}. To keep the "
            "positions, export the file with its address columns.",
            n=lost,
        )
