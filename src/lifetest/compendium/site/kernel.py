"""A Jupyter kernel that is this interpreter, and that no setting of the user's can alter."""

import os
import sys
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
from jupyter_client import AsyncKernelClient, AsyncKernelManager
from jupyter_client.kernelspec import KernelSpec
from jupyter_core.utils import run_sync

from lifetest.compendium.chapter import BUILD_VARIABLE

#: Imports and figures are many small objects. Python is to scan them for garbage seldom: not while
#: the kernel starts, nor at its exit.
_LAUNCH = (
    "import atexit, gc; gc.disable(); atexit.register(gc.freeze); "
    "from ipykernel.kernelapp import launch_new_instance; launch_new_instance()"
)
_READY = "import gc; gc.freeze(); gc.set_threshold(100_000); gc.enable(); del gc"


class Kernel(AsyncKernelManager):
    """A kernel that works in a temporary folder, and can be measured and killed from outside.

    It imports ``modules`` before the first cell, so that what a library says when it first starts,
    as Matplotlib does while it scans the fonts, is not taken for a cell's warning.
    """

    def __init__(self, modules: Iterable[str], environment: Mapping[str, str] | None) -> None:
        self._imports = [f"__import__('{module}') and None" for module in modules]
        self._folder = tempfile.TemporaryDirectory(prefix="lifetest-", ignore_cleanup_errors=True)
        self.folder = Path(self._folder.name)
        super().__init__(connection_file=str(self.folder / "kernel.json"))
        sockets = str(self.folder / "socket")
        if os.name == "posix" and len(sockets) < 95:  # the limit on a socket's path
            self.transport, self.ip = "ipc", sockets
        for name in ("matplotlibrc", "progress"):
            (self.folder / name).touch()
        self._environment = {
            "IPYTHONDIR": str(self.folder / "ipython"),
            "MATPLOTLIBRC": str(self.folder / "matplotlibrc"),
            "MPLBACKEND": "module://matplotlib_inline.backend_inline",  # Agg would drop figures
            "PATH": os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()]),
            "PYTHONHASHSEED": "0",
            BUILD_VARIABLE: "1",
            "LIFETEST_PROGRESS": str(self.folder / "progress"),
            # One thread, so that sums are taken in one order on any number of cores.
            "OMP_NUM_THREADS": "1",
            "OPENBLAS_NUM_THREADS": "1",
            "MKL_NUM_THREADS": "1",
            # Otherwise glibc hands each block's arrays back to the system, and asks for them again.
            "MALLOC_MMAP_THRESHOLD_": str(2**25),
            "MALLOC_TRIM_THRESHOLD_": str(2**27),
            **(environment or {}),
        }
        self._clients: list[AsyncKernelClient] = []
        self._cpu: dict[int, float] = {}
        self.peak_bytes = 0

    @property
    def kernel_spec(self) -> KernelSpec:
        command = [sys.executable, "-P", "-c", _LAUNCH, "-f", "{connection_file}"]
        lines = [f"--IPKernelApp.exec_lines={line}" for line in [*self._imports, _READY]]
        return KernelSpec(argv=[*command, "--log-level=CRITICAL", *lines], language="python")

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        options.update(cwd=str(self.folder), env={**os.environ, **self._environment})
        await super().start_kernel(**options)

    def client(self, **options: Any) -> AsyncKernelClient:  # type: ignore[override]
        self._clients.append(super().client(**options))
        return self._clients[-1]

    @property
    def cpu_seconds(self) -> float:
        """Processor time of the kernel and its workers, up to the last :meth:`measure`."""
        return sum(self._cpu.values())

    def measure(self) -> None:
        """Note the memory and processor time of the kernel and each of its workers."""
        for process in self._processes():
            with suppress(psutil.Error):
                self.peak_bytes = max(self.peak_bytes, process.memory_info().rss)
                self._cpu[process.pid] = sum(process.cpu_times()[:2])

    def kill(self) -> None:
        """End the kernel and its workers now. Any thread may call this."""
        for process in self._processes():
            with suppress(psutil.Error):
                process.kill()

    def close(self) -> None:
        """Shut the kernel down and remove its folder."""
        if self.has_kernel:
            self.measure()
            run_sync(self.shutdown_kernel)()
        for client in self._clients:
            client.stop_channels()
        self._folder.cleanup()

    def _processes(self) -> list[psutil.Process]:
        child = getattr(self.provisioner, "process", None)
        if child is None or child.returncode is not None:
            return []
        try:
            kernel = psutil.Process(child.pid)
            return [kernel, *kernel.children(recursive=True)]
        except psutil.Error:
            return []
