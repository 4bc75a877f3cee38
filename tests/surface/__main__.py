"""Refreshes the record after an addition. It writes nothing if a promise is broken."""

import sys

from surface.promises import PARTS, RECORD, broken, recorded

today = {part: set(facts()) for part, facts in PARTS.items()}
if faults := [fault for part in PARTS for fault in broken(recorded(part), today[part])]:
    sys.exit("\n".join([*faults, "Restore these. If one was never released, delete its line."]))
for part, facts in today.items():
    print(f"{part}: {len(facts - recorded(part))} added")
    (RECORD / f"{part}.txt").write_text("".join(f"{fact}\n" for fact in sorted(facts)), "utf-8")
