"""The editor's server: its language, its refusals and its socket."""

import socket
from contextlib import ExitStack
from typing import Any

from flask import Flask, Response, g, jsonify, request
from werkzeug.exceptions import HTTPException
from werkzeug.serving import BaseWSGIServer, WSGIRequestHandler, make_server

from rnimap.common.errors import InputError
from rnimap.common.language import LANGUAGES, say, speaking
from rnimap.editor.faults import FaultyDraft
from rnimap.editor.guard import LOOPBACK, guard
from rnimap.editor.routes import EditorSetup, editor_routes
from rnimap.editor.storage import ChangedOnDisk


def create_app(setup: EditorSetup) -> tuple[Flask, str]:
    """The application, and the token that its paths start with."""
    app = Flask(__name__, static_folder=None)
    app.json.sort_keys = False  # type: ignore[attr-defined]

    @app.before_request
    def speak() -> None:
        asked = request.args.get("lang")
        g.spoken = ExitStack()
        g.spoken.enter_context(speaking(asked if asked in LANGUAGES else setup.lang))

    @app.teardown_request
    def fall_silent(_error: BaseException | None) -> None:
        g.pop("spoken", ExitStack()).close()

    @app.errorhandler(InputError)
    def refused(error: InputError) -> tuple[Response, int]:
        faults = error.faults if isinstance(error, FaultyDraft) else []
        return jsonify(error=str(error), faults=faults), 409 if isinstance(error, ChangedOnDisk) else 422

    @app.errorhandler(HTTPException)
    def failed(error: HTTPException) -> tuple[Response, int]:
        key = {403: "forbidden", 413: "request_too_large", 500: "internal_fault"}.get(error.code or 0, "bad_request")
        return Response(say(f"editor.{key}"), mimetype="text/plain"), error.code or 500

    token = guard(app)
    app.register_blueprint(editor_routes(setup), url_prefix=f"/{token}")
    return app, token


class _QuietHandler(WSGIRequestHandler):
    timeout = 60

    def log(self, *_: Any) -> None:
        """Each line would show the token, and bury the address."""


def open_server(setup: EditorSetup, port: int) -> tuple[BaseWSGIServer, str]:
    """A server that is listening already, and the address of its page."""
    app, token = create_app(setup)
    try:
        listener = socket.create_server((LOOPBACK, port))  # werkzeug would print its own advice, and exit with 1
    except OSError as error:
        raise InputError(say("editor.port_taken", port=port, reason=error.strerror)) from None
    with listener:
        port = listener.getsockname()[1]
        server = make_server(LOOPBACK, port, app, threaded=True, request_handler=_QuietHandler, fd=listener.fileno())
    return server, f"http://{LOOPBACK}:{port}/{token}/"
