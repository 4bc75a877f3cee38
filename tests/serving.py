"""A server of `pyplume serve` in a thread of the tests, and a plain client for it."""

import http.client
import json
import threading
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

EXAMPLES = Path(__file__).resolve().parents[1] / "data/examples"
LEAK = EXAMPLES / "chloride-leak/chloride-leak.toml"


class Answer(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    content: bytes

    @property
    def data(self):
        return json.loads(self.content)


class Client:
    """Asks as the page does, unless `headers` say otherwise. None leaves a header out."""

    def __init__(self, link):
        self.link, self.address = link, urlsplit(link)

    def ask(self, path, body=None, headers=None):
        """A path that starts with a slash gets no token."""
        path = path if path.startswith("/") else self.address.path + path
        body = json.dumps(body).encode() if isinstance(body, dict | list) else body
        headers = {"Origin": f"http://{self.address.netloc}"} | (headers or {})
        connection = http.client.HTTPConnection("127.0.0.1", self.address.port, timeout=60)
        try:
            given = {name: value for name, value in headers.items() if value is not None}
            connection.request("GET" if body is None else "POST", path, body, given)
            answer = connection.getresponse()
            return Answer(answer.status, answer.headers, answer.read())
        finally:
            connection.close()

    def start(self, tables, fit=False):
        return "runs/" + self.ask("runs" + "?fit" * fit, tables).data["run"]

    def outcome(self, run):
        while (answer := self.ask(run).data)["state"] == "running":
            pass
        return answer | {"run": run}

    def run(self, tables, fit=False):
        return self.outcome(self.start(tables, fit))


@contextmanager
def serving(given, threads=1):
    """Yield a client of a server for a scenario or a folder."""
    from pyplume.web.server.listening import LocalServer

    server = LocalServer(given, threads=threads)
    thread = threading.Thread(target=server.run)
    thread.start()
    client = Client(server.link)
    client.server = server
    try:
        yield client
    finally:
        server.stop()
        thread.join()
