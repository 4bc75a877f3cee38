"""The server's socket, on the loopback address only, and its start-up link."""

import secrets
import socket
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

import uvicorn

from pyplume.errors import InputError
from pyplume.simulation.hardware import chosen_threads
from pyplume.web.server.guard import ADDRESS, Guard
from pyplume.web.server.jobs import Jobs
from pyplume.web.server.routes import application
from pyplume.web.server.workspace import Workspace


class LocalServer:
    """Listens from the moment it is made, and answers once it is `run`."""

    def __init__(self, given: Path, *, port: int = 0, threads: int | None = None) -> None:
        workspace = Workspace.of(given)
        self._jobs = Jobs(workspace.folder, chosen_threads(threads))
        try:
            self.socket = socket.create_server((ADDRESS, port))
        except OSError:
            problem = (
                f"got {port}, which is in use or not allowed. Leave --port out for a free one."
            )
            raise InputError("port", problem) from None
        # Without this a small answer waits 40 ms for the last one's acknowledgement.
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        port, token = self.socket.getsockname()[1], secrets.token_urlsafe(24)
        self.link = f"http://{ADDRESS}:{port}/{token}/"
        self._server = uvicorn.Server(
            uvicorn.Config(
                Guard(application(workspace, self._jobs), port, token),
                log_level="warning",
                access_log=False,  # which would show the token
                lifespan="off",
                ws="none",
                proxy_headers=False,
                server_header=False,
                timeout_graceful_shutdown=3,
            )
        )

    def run(self, *, open_browser: bool = False) -> None:
        """Answer until Ctrl+C or `stop`."""
        self._jobs.warm_up()
        if open_browser:  # a browser in the terminal would not return
            threading.Thread(target=webbrowser.open, args=[self.link], daemon=True).start()
        with self.socket, suppress(KeyboardInterrupt):
            self._server.run([self.socket])
        self._jobs.cancel_all()

    def stop(self) -> None:
        """Make `run` return, from another thread."""
        self._server.should_exit = True
