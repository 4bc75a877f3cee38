"""Compares today's facts with the recorded ones.

A fact is `subject: statement`. Each recorded one must still be true, but a range may widen and a
requirement may go. A subject that is on record must gain no requirement.
"""

from pathlib import Path

from surface import c_facts, command_facts, fortran_facts, python_facts, scenario_facts

RECORD = Path(__file__).with_name("record")
PARTS = {
    "c": c_facts.facts,
    "command-line": command_facts.facts,
    "fortran": fortran_facts.facts,
    "python": python_facts.facts,
    "routes": command_facts.routes,
    "scenario": scenario_facts.facts,
}
_STRICTNESS = {"least": 1, "most": -1}


def recorded(part):
    return set((RECORD / f"{part}.txt").read_text("utf-8").splitlines())


def _split(fact):
    subject, _, statement = fact.partition(": ")
    return subject, *statement.partition(" ")[::2]


def broken(record, today):
    """Return a line for each way in which a program written against the record could fail."""
    subjects = {_split(fact)[0] for fact in record}
    added = [_split(fact) for fact in today - record]
    faults = [
        f"new requirement: {subject}: {value}"
        for subject, verb, value in added
        if verb == "requires" and subject in subjects
    ]
    limits = {(subject, verb): value for subject, verb, value in added}
    for fact in record - today:
        subject, verb, value = _split(fact)
        if verb in _STRICTNESS:
            now = float(limits.get((subject, verb), value))
            if _STRICTNESS[verb] * (now - float(value)) > 0:
                faults.append(f"narrowed to {now:g}: {fact}")
        elif verb != "requires":
            faults.append(f"removed or changed: {fact}")
    return sorted(faults)
