"""What the page can ask for. A mistake in its input is an answer that has `problems`."""

import json
import math
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from pyplume.errors import InputError
from pyplume.files import confined_to
from pyplume.results.reader import Result
from pyplume.scenario import Site
from pyplume.scenario.validation import _checked
from pyplume.web.assets import MAP_SCRIPTS, MAP_STYLES, joined
from pyplume.web.server import limits
from pyplume.web.server.jobs import Job, Jobs
from pyplume.web.server.places import place_layer, places
from pyplume.web.server.problems import FieldErrors, Tables, checked, describe
from pyplume.web.server.views import View, zones_geojson
from pyplume.web.server.workspace import Workspace

Handler = Callable[[Request, bytes], Any]
_PAGE = Path(__file__).with_name("page")
_SCRIPTS = (
    "requests.js",
    "fields.js",
    "items.js",
    "conditions.js",
    "results.js",
    "layers.js",
    "main.js",
)
_PATIENCE = 0.4  # s, for which a question about a run waits for its end


def application(workspace: Workspace, jobs: Jobs) -> Starlette:
    """Return the routes, without the guard."""
    api = _Api(workspace, jobs)
    handlers: dict[str, Handler] = {
        "GET /": _file("text/html", (), ("index.html",)),
        "GET /page.css": _file("text/css", MAP_STYLES, ("serve.css",)),
        "GET /page.js": _file("text/javascript", MAP_SCRIPTS, _SCRIPTS),
        "GET /folder": api.folder,
        "POST /open": api.open,
        "POST /check": api.check,
        "POST /scenario.toml": api.scenario,
        "POST /layer": api.layer,
        "POST /runs": api.start,
        "GET /runs/{run}": api.state,
        "POST /runs/{run}/cancel": api.cancel,
        "GET /runs/{run}/value": api.value,
        "GET /runs/{run}/zones.geojson": api.zones,
        "GET /runs/{run}/report.html": api.report,
    }
    return Starlette(
        routes=[
            Route(key.split()[1], _endpoint(handler, workspace.folder), methods=key.split()[:1])
            for key, handler in handlers.items()
        ]
    )


def _file(kind: str, shared: tuple[str, ...], own: tuple[str, ...]) -> Handler:
    text = "\n".join([joined(*shared), *((_PAGE / name).read_text("utf-8") for name in own)])
    return lambda _request, _body: Response(text.lstrip(), media_type=kind)


def _endpoint(handler: Handler, folder: Path) -> Callable[[Request], Awaitable[Response]]:
    def answer(request: Request, body: bytes) -> Response:
        try:
            with confined_to(folder):
                outcome = handler(request, body)
        except InputError as error:
            outcome = {"problems": describe(error)}
        except RecursionError:
            raise HTTPException(400, "That is nested too deeply.") from None
        if isinstance(outcome, Response):
            return outcome
        text = json.dumps(outcome, allow_nan=False, default=str)  # a scenario has dates
        return Response(text, media_type="application/json")

    async def endpoint(request: Request) -> Response:
        return await run_in_threadpool(answer, request, await request.body())

    return endpoint


class _Api:
    def __init__(self, workspace: Workspace, jobs: Jobs) -> None:
        self._workspace, self._jobs = workspace, jobs

    def folder(self, _request: Request, _body: bytes) -> Any:
        return {"names": self._workspace.names(), "first": self._workspace.first}

    def open(self, request: Request, body: bytes) -> Any:
        name = request.query_params.get("name", "")
        if "\0" in name:
            raise HTTPException(400, "That is no file's name.")
        if "upload" in request.query_params:
            return self._workspace.open_upload(name, body)
        return self._workspace.open(name)

    def check(self, _request: Request, body: bytes) -> Any:
        scenario = checked(_tables(body), self._workspace.folder)
        limits.check_size(scenario)
        return {"places": places(scenario)}

    def scenario(self, _request: Request, body: bytes) -> Any:
        return Response(self._workspace.as_toml(_tables(body)), media_type="application/toml")

    def layer(self, request: Request, body: bytes) -> Any:
        query = request.query_params
        site = _checked(Site, _tables(query.get("site", "{}").encode()), self._workspace.folder)
        if isinstance(site, list):
            raise FieldErrors(site)
        return place_layer(query.get("name", "layer"), body, site)

    def start(self, request: Request, body: bytes) -> Any:
        return {"run": self._jobs.start(_tables(body), fit="fit" in request.query_params).name}

    def state(self, request: Request, _body: bytes) -> Any:
        job = self._job(request)
        job.ended.wait(_PATIENCE)
        answer: dict[str, Any] = {"state": job.state, "progress": job.progress}
        if answer["state"] == "failed":
            answer["problems"] = job.problems
        elif answer["state"] == "done":
            answer["view"] = self._view(request).as_data()
            answer |= {"places": job.places, "grid": job.tables.get("grid")}
        return answer

    def cancel(self, request: Request, _body: bytes) -> Any:
        self._job(request).cancelled.set()
        return {}

    def value(self, request: Request, _body: bytes) -> Any:
        try:
            x, y = (float(request.query_params.get(axis, "")) for axis in "xy")
        except ValueError:
            x = y = math.nan
        if not math.isfinite(x + y):
            raise HTTPException(400, "Give x and y in metres.")
        return self._view(request).value_at(x, y)

    def zones(self, request: Request, _body: bytes) -> Any:
        result = self._result(request)
        statistic = "peak" if result.accident else request.query_params.get("statistic", "")
        return Response(zones_geojson(result, statistic), media_type="application/geo+json")

    def report(self, request: Request, _body: bytes) -> Any:
        from pyplume.web.reporting.page import report

        page = report(self._result(request), language=request.query_params.get("language", "en"))
        return Response(page, headers={"content-disposition": "attachment"}, media_type="text/html")

    def _job(self, request: Request) -> Job:
        if job := self._jobs.find(request.path_params["run"]):
            return job
        raise HTTPException(404, "A later run has taken this one's place. Run it again.")

    def _result(self, request: Request) -> Result:
        if result := self._job(request).result:
            return result
        raise HTTPException(409, "That run has no result.")

    def _view(self, request: Request) -> View:
        query = request.query_params
        return View(self._result(request), query.get("species", ""), query.get("statistic", ""))


def _tables(body: bytes) -> Tables:
    try:
        tables = json.loads(body)
    except ValueError:
        tables = None
    if not isinstance(tables, dict):
        raise HTTPException(400, "Expected a scenario's tables as JSON.")
    return tables
