"""What the page can ask for."""

from pathlib import Path
from typing import Any

from flask import Flask, Response, abort, request, send_file
from pydantic import ValidationError
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from labkit.files.disk.text import legible, one_line
from labkit.ui.forms import MOST_UPLOAD_BYTES, Order, offered
from labkit.ui.guards import guard
from labkit.ui.saved import guessed_roles
from labkit.ui.station import ACTIONS
from labkit.ui.worker import Worker
from labkit.ui.workspace import Workspace

_STATIC = Path(__file__).parent / "static"
# Windows takes these from its registry, where they are often wrong.
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_TYPES |= {".svg": "image/svg+xml", ".csv": "text/csv"}
_TYPES |= {".json": "application/json", ".pdf": "application/pdf"}
_REPORT_POLICY = "sandbox; default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def make_app(worker: Worker, workspace: Workspace, secret: str, port: int) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = MOST_UPLOAD_BYTES * 4 // 3 + 100_000  # as Base64
    guard(app, secret, port)
    files = {path.relative_to(_STATIC).as_posix(): path for path in _STATIC.rglob("*.*")}

    @app.get("/")
    @app.get("/static/<path:name>")
    def static_file(name: str = "index.html") -> Response:
        path = files.get(name) or abort(404)
        return send_file(path, _TYPES[path.suffix])

    @app.get("/api/choices")
    def choices() -> dict[str, Any]:
        return offered() | {"folder": str(workspace.folder.resolve())}

    @app.get("/api/runs")
    def runs() -> dict[str, Any]:
        return {"runs": workspace.listing()}

    @app.get("/api/news")
    def news() -> dict[str, Any]:
        state, sweep = (request.args.get(key, -1, int) for key in ("state", "sweep"))
        return worker.news(state, sweep if "sweep" in request.args else None)

    @app.post("/api/roles")
    def roles() -> dict[str, Any]:
        return {"roles": guessed_roles([upload.name for upload in _order().files])}

    @app.post("/api/act")
    def act() -> tuple[dict[str, Any], int]:
        order = _order()
        if order.action not in ACTIONS:
            abort(400, "labkit has no such action; reload the page.")
        if not worker.submit(order):
            abort(409, "The run has moved on since that was asked; look at it again.")
        return {}, 202

    @app.get("/report.<any(html, pdf, csv, json):kind>")
    def report(kind: str) -> Response:
        path = worker.report and worker.report.with_suffix(f".{kind}").absolute()
        if path is None or not path.is_file() or not workspace.holds(path):
            abort(404, "There is no report for what the page shows now.")
        name = one_line(legible(f"{path.parent.name}-{path.name}"))
        shown = "show" in request.args and kind == "html"
        response = send_file(path, _TYPES[path.suffix], not shown, name, etag=False)
        response.headers["Content-Security-Policy"] = _REPORT_POLICY
        return response

    @app.errorhandler(HTTPException)
    def as_sentence(error: HTTPException) -> Response:
        text = error.description
        if isinstance(error, RequestEntityTooLarge):
            text = offered()["too_large"]
        return Response(text, error.code, mimetype="text/plain")

    return app


def _order() -> Order:
    try:
        return Order.model_validate(request.get_json())
    except (ValidationError, RecursionError):
        abort(400, "labkit cannot read that request; reload the page.")
