"""Bring the chapters up to date: several at once, from the cache where it can."""

import base64
import gzip
import json
import math
import re
import time
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import replace
from typing import Any

from lifetest.compendium import cluster
from lifetest.compendium.site import BuildError
from lifetest.compendium.site.cache import Cache, Run
from lifetest.compendium.site.contents import Contents
from lifetest.compendium.site.edition import Edition
from lifetest.compendium.site.execute import Execution, code_cells, read_chapter, tags
from lifetest.compendium.site.settings import Settings

_REPORT_EVERY = 10.0  # seconds between two reports of progress
_RESUME = "The site is as it was. Finished chapters are kept: the same command resumes."


def say(message: str) -> None:
    """Tell the user how the build is going."""
    print(message, flush=True)


class Runner:
    """Runs the chapters that the settings ask for, and finds what is kept of the others."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._contents = Contents(settings.root)
        self._wanted = self._contents.with_sections(settings.only or self._contents.chapters)
        self._cache = Cache(settings)
        self._runs: dict[str, Run] = {}
        self._outdated: set[str] = set()

    def run(self) -> Edition:
        """Run the ordinary chapters, then those that have a parameter for the others' records."""
        names, parameters = self._contents.chapters, self._settings.parameters
        last = [name for name in names if self._reads_records(name)]
        first = [name for name in names if name not in last]
        self._update(first, parameters)
        if len(self._runs) == len(first) and not self._outdated:
            self._wanted.update(last)
        records = json.dumps([self._runs[name].record for name in first if name in self._runs])
        packed = base64.b64encode(gzip.compress(records.encode(), mtime=0)).decode()
        self._update(last, {**parameters, "records": packed})
        runs = {name: self._runs[name] for name in names if name in self._runs}
        return Edition(self._settings, self._contents, runs, self._outdated)

    def _reads_records(self, name: str) -> bool:
        path = self._settings.source(name)
        try:  # Parsing is slow, and few chapters have such a line anywhere.
            cells = code_cells(read_chapter(path)) if b"\nrecords" in path.read_bytes() else []
        except (BuildError, OSError):
            return False
        return any(re.search(r"(?m)^records\b", c.source) for c in cells if "parameters" in tags(c))

    def _update(self, names: list[str], parameters: dict[str, Any]) -> None:
        waiting = []
        for name in names:
            kept, path = self._cache.load(name, parameters), self._settings.source(name)
            try:
                notebook = read_chapter(path)
                text, key = path.read_text("utf-8"), self._cache.key(notebook, parameters)
            except BuildError:
                if name in self._wanted:
                    raise
                key = ""
            if kept and kept.key == key:
                self._runs[name] = replace(kept, text=text)
                say(f"{name}: unchanged")
            elif name in self._wanted:
                # Longest first: by the last run, or else by a guess from the length of the text.
                cost = 1 + (kept.cpu_seconds if kept else len(text) / 500)
                waiting.append((cost, name, Run(key, text, parameters), notebook))
            elif kept := self._cache.published(name) or kept:
                self._runs[name] = kept
                self._outdated.add(name)
        if waiting:
            self._execute(sorted(waiting, reverse=True))

    def _execute(self, tasks: list[tuple[float, str, Run, Any]]) -> None:
        settings = self._settings
        if settings.scheduler:
            cluster.connect(settings.scheduler).close()
        at_once, total = min(settings.cores, len(tasks)), sum(task[0] for task in tasks)
        environment = {cluster.SCHEDULER_VARIABLE: settings.scheduler or ""}
        running: dict[Future[None], Execution] = {}
        failures, reported = [], time.monotonic()
        with ThreadPoolExecutor(at_once) as pool:
            try:
                while tasks or running:
                    while tasks and len(running) < at_once:
                        cost, name, run, notebook = tasks.pop(0)
                        # Workers are slow to start, so a chapter gets only its share of the cores.
                        jobs = math.ceil(settings.cores * (cost / total))
                        new = Execution(
                            name, notebook, run.parameters | {"jobs": jobs}, environment
                        )
                        running[pool.submit(self._finish, new, run)] = new
                    for future in wait(running, 1, FIRST_COMPLETED).done:
                        del running[future]
                        try:
                            future.result()
                        except BuildError as error:
                            say(str(error).partition("\n")[0])
                            failures.append(str(error))
                            tasks.clear()
                    for execution in running.values():
                        execution.kernel.measure()
                    if running and time.monotonic() - reported > _REPORT_EVERY:
                        say("\n".join(execution.progress for execution in running.values()))
                        reported = time.monotonic()
            except KeyboardInterrupt:
                places = " and in ".join(execution.place for execution in running.values())
                message = f"interrupted in {places}" if places else "interrupted"
                raise KeyboardInterrupt("\n".join([*failures, message, _RESUME])) from None
            finally:
                while unfinished := [future for future in running if not future.done()]:
                    for future in unfinished:
                        running[future].kernel.kill()
                    wait(unfinished, 0.2)
        if failures:
            raise BuildError("\n\n".join([*failures, _RESUME]))

    def _finish(self, execution: Execution, run: Run) -> None:
        say(f"{execution.name}: running")
        started = time.monotonic()
        notebook, run.record = execution.run()
        run.outputs = [cell.outputs for cell in code_cells(notebook)]
        run.seconds = time.monotonic() - started
        run.cpu_seconds, run.peak_bytes = execution.kernel.cpu_seconds, execution.kernel.peak_bytes
        self._cache.save(execution.name, run)
        self._runs[execution.name] = run
        say(f"{execution.name}: done in {run.seconds:.0f} s ({run.cpu_seconds:.0f} s of CPU)")
