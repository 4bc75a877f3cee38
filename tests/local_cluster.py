"""A real Dask scheduler and workers, as processes that listen on 127.0.0.1 alone."""

import json
import subprocess
import sys
import time

# Left to itself, Dask looks up an outside address and serves its status on every interface.
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
NO_SHARED_DISK = """
import sys

def refuse(event, arguments):
    if event == "open" and str(arguments[0]).endswith((".csv", ".dat", ".toml", ".asc", ".nc")):
        raise FileNotFoundError(f"a worker has no {arguments[0]}")

import pyplume.cluster.many
sys.addaudithook(refuse)
"""


class Cluster:
    """Its workers cannot open a study's files."""

    def __init__(self, folder):
        self._folder, self._processes, self.workers = folder, [], []
        (folder / "no_shared_disk.py").write_text(NO_SHARED_DISK)

    def start(self):
        contact = self._folder / "scheduler.json"
        self.scheduler = self._dask("scheduler", "--port", "0", "--scheduler-file", str(contact))
        deadline = time.monotonic() + 60
        while not (contact.exists() and contact.read_text().endswith("}")):
            assert time.monotonic() < deadline and self.scheduler.poll() is None
            time.sleep(0.05)
        self.address = json.loads(contact.read_text())["address"]

    def add_worker(self):
        options = ["--no-nanny", "--nthreads", "1", "--local-directory", str(self._folder)]
        options += ["--preload", str(self._folder / "no_shared_disk.py")]
        self.workers.append(self._dask("worker", self.address, *options))

    def close(self):
        for process in self._processes:
            process.kill()
            process.wait()

    def _dask(self, *arguments):
        with (self._folder / "log.txt").open("a") as log:
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
            process = subprocess.Popen(command, cwd=self._folder, stdout=log, stderr=log)
        self._processes.append(process)
        return process
