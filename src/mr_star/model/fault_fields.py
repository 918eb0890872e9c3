"""Reads the `faults` of a scenario file."""

from collections.abc import Collection
from functools import partial

from mr_star.model.faults import KINDS, PLANNER_DOWN, RETURNS, Fault
from mr_star.model.fields import Field, Readers, suggestion


def read_faults(field: Field, robots: Collection[str]) -> tuple[Fault, ...]:
    """The faults in file order."""
    entries = [item.named(f"fault {number}") for number, item in enumerate(field.items(), 1)]
    read = []
    for entry in entries:
        with field.problems.noting():
            read.append((entry, _fault(entry, robots)))
    began: dict[str | None, float] = {}
    for entry, fault in sorted(read, key=lambda pair: pair[1].at):
        if fault.kind != RETURNS:
            began.setdefault(fault.robot, fault.at)
        elif len(read) == len(entries) and began.get(fault.robot, fault.at) >= fault.at:
            cause = f"{fault.robot} returns, but has no fault before {fault.at:g} s"
            field.problems.note(entry.error(cause))
    return tuple(fault for _, fault in read)


def _fault(field: Field, robots: Collection[str]) -> Fault:
    def robot(name: Field) -> str:
        if robots and name.text() not in robots:
            raise name.error(f"there is no robot '{name.text()}'{suggestion(name.text(), robots)}")
        return name.text()

    readers: Readers = {
        "at": partial(Field.number, least=0),
        "kind": partial(Field.choice, options=KINDS),
        "robot": robot,
        "until": partial(Field.number, above=0),
    }
    fault = Fault(**field.record(readers, required=("at", "kind")))
    if fault.kind == PLANNER_DOWN and fault.robot is not None:
        raise field.error(f"'{PLANNER_DOWN}' takes no 'robot'")
    if fault.kind != PLANNER_DOWN and "robot" not in field.meant_keys(readers):
        raise field.error("'robot' is missing")
    if fault.until is not None and fault.kind == RETURNS:
        raise field.error(f"'{RETURNS}' takes no 'until'")
    if fault.until is not None and fault.until <= fault.at:
        raise field.error(f"'until' ({fault.until:g}) must be after 'at' ({fault.at:g})")
    return fault
