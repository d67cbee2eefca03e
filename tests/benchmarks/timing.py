"""Clocks and tables, for both environments."""

import re
import subprocess
import sys
import timeit

# A child starts with its parent's peak memory, so a small parent comes in between.
_WATCH = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True)
print("", time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def best(function, repeat=5):
    """The least elapsed seconds of several calls."""
    return min(timeit.repeat(function, number=1, repeat=repeat))


def process(*command, **options):
    """A command's elapsed seconds, peak megabytes and output."""
    run = subprocess.run(
        [sys.executable, "-c", _WATCH, *command], stdout=subprocess.PIPE, text=True, **options
    )
    if run.returncode:
        raise SystemExit(f"{' '.join(map(str, command))} failed:\n{run.stdout}")
    output, seconds, kilobytes = run.stdout.rsplit(maxsplit=2)
    return float(seconds), int(kilobytes) / 1024, output


def duration(seconds):
    for size, unit in ((1, "s"), (1e-3, "ms"), (0, "µs")):
        if seconds >= size:
            return f"{rounded(seconds / (size or 1e-6))} {unit}"


def rounded(number):
    return f"{float(f'{number:.3g}'):,g}"


def table(header, rows):
    lines = [header, [":--"] + ["--:"] * (len(header) - 1), *rows]
    text = "\n".join(f"| {' | '.join(line)} |" for line in lines)
    return re.sub(r"(?<=\d) (?=([mµ]?s|MB)\b)", "\N{NO-BREAK SPACE}", text)
