"""Damages valid inputs at random. Each must then give a result or an InputError.

The tests try a few of each. For a longer search: python tests/mutations.py --rounds 500
"""

import argparse
import io
import math
import random
import re
import signal
import sys
import tempfile
import traceback
import zipfile
from contextlib import contextmanager, suppress
from pathlib import Path

from pyplume import InputError
from pyplume.decks import LoadedWinds, load_any
from pyplume.simulation.driver import run_in_memory
from pyplume.simulation.study import prepare
from pyplume.simulation.windfield.saving import WindJob
from sample_inputs import write_samples

PATIENCE = 10  # CPU-seconds, after which a try counts as hung
_SMALL_RUN = 2e4  # values; a larger study is checked but not run, as it may rightly take long
_TOKEN = re.compile(rb"[-+]?\d+\.?\d*|[A-Za-z_]+")
_NUMBER = re.compile(rb"[-+]?\d+\.?\d*")
_NUMBERS = "0 -1 1 2 0.5 13 25 32 99 366 -999 9999 1e-9 1e-320 1e9 1e38 1e308 -1e308 1e999 nan inf"
_NUMBERS += " 2147483648 99999999999999999999"
_WORDS = ["", " ", "?", "*", '"', "'", "[]", "{}", "[[]]", "null", "true", '""', "\0", "\n", "\\"]
_WORDS += ["²", "٣", "烟囱", "1,5", "1/0", "3*", "999999999*1", "9" * 5000, "[" * 2000, "..", "%s"]
_WORDS += ['"\\u0000"', '"\\ud800"', "0001-01-01T00:00:00", "9999-12-31T23:59:59"]
_FOUR_BYTES = [b"\0\0\0\0", b"\xff\xff\xff\xff", b"\xff\xff\xff\x7f", b"\0\0\x80\x7f", b"\1\0\0\0"]
_FOUR_BYTES += [b"\xff\xff\x7f\x7f", b"\0\0\x80\xbf", b"\0\0\1\0"]


def _change_token(content, chance):
    numeric = chance.random() < 0.6
    found = list((_NUMBER if numeric else _TOKEN).finditer(content))
    if not found:
        return content
    token = chance.choice(found)
    new = chance.choice(_NUMBERS.split() if numeric else _WORDS).encode()
    if chance.random() < 0.15:
        new = chance.choice(found)[0]
    if chance.random() < 0.5:  # keeps fixed columns in place
        new = new.rjust(len(token[0]))
    return content[: token.start()] + new + content[token.end() :]


def _change_lines(content, chance):
    lines = content.split(b"\n")
    one, other = chance.randrange(len(lines)), chance.randrange(len(lines))
    cut = lines[one][: chance.randint(0, len(lines[one]))]
    lines[one : one + 1] = chance.choice([[], [lines[one]] * 2, [lines[other]], [cut]])
    return b"\n".join(lines)


def _change_bytes(content, chance):
    at = chance.randint(0, len(content))
    before, after = content[:at], content[at:]
    return before + chance.choice([b"", after[1:], chance.randbytes(1) + after[1:]])


def _change_word(content, chance):
    at = 4 * chance.randint(0, len(content) // 4)
    return content[:at] + chance.choice([*_FOUR_BYTES, chance.randbytes(4)]) + content[at + 4 :]


def _change_member(content, chance):
    """Change the XML inside a workbook, and leave the archive sound."""
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(io.BytesIO(), "w") as new:
        chosen = chance.choice([name for name in old.namelist() if re.search("work|shared", name)])
        for name in old.namelist():
            member = old.read(name)
            new.writestr(name, _change_token(member, chance) if name == chosen else member)
        packed = new.fp
    return packed.getvalue()


def mutated(content, seed):
    """Return the bytes with one fault, or now and then two."""
    chance = random.Random(seed)
    if content.startswith(b"PK") and chance.random() < 0.7:
        return _change_member(content, chance)
    changes = [_change_word] * 4 if b"\0" in content else [_change_token] * 4 + [_change_lines]
    for _ in range(chance.choice([1, 1, 1, 2])):
        content = chance.choice([*changes, _change_bytes])(content, chance)
    return content


def use(path):
    """Read a scenario or deck with all its files, and compute it if that is quick."""
    if path.suffix == ".inp" and isinstance(load_any(path), LoadedWinds):
        return next(WindJob(path, threads=1).field.blocks(0, 1, 1))
    study = prepare(path, engine=None, result_in_memory=True)
    small = math.prod(study.field_shape) * len(study.valid) < _SMALL_RUN
    if small and not study.scenario.is_accident and study.scenario.engine != "particle":
        return run_in_memory(study, 1, None)
    return study


class HungError(Exception):
    pass


@contextmanager
def _patience():
    def give_up(*_):
        raise HungError

    earlier = signal.signal(signal.SIGPROF, give_up)
    signal.setitimer(signal.ITIMER_PROF, PATIENCE)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, earlier)


def faults(folder, sample, seeds):
    """Yield a description of each mutation that gives neither a result nor an InputError."""
    for name in sample.files:
        clean = (folder / name).read_bytes()
        for seed in seeds:
            content = mutated(clean, f"{folder.name} {name} {seed}")
            (folder / name).write_bytes(content)
            try:
                with _patience(), suppress(InputError):
                    use(folder / sample.main)
            except Exception as error:
                own = [f for f in traceback.extract_tb(error.__traceback__) if "pyplume" in f[0]]
                where = " < ".join(f"{Path(f.filename).name}:{f.lineno}" for f in own[:-4:-1])
                new = [line[:120] for line in set(content.split(b"\n")) - set(clean.split(b"\n"))]
                yield f"{folder.name}/{name}, seed {seed}: {error!r:.150} at {where}; {new[:2]}"
            finally:
                (folder / name).write_bytes(clean)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="of samples; by default all")
    parser.add_argument("--rounds", type=int, default=200, help="mutations of each file")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    options = parser.parse_args()
    seeds, tries, found = range(options.first, options.first + options.rounds), 0, 0
    with tempfile.TemporaryDirectory() as root:
        for name, sample in write_samples(Path(root)).items():
            if name in (options.names or [name]):
                tries += len(seeds) * len(sample.files)
                for fault in faults(Path(root, name), sample, seeds):
                    found += 1
                    print(fault, flush=True)
    print(f"{found} faults in {tries} tries")
    return bool(found)


if __name__ == "__main__":
    sys.exit(main())
