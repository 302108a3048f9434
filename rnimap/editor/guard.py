"""Who may talk to the server: only the page that it served, from this machine.

Any other page open in the browser, and any other user of the machine, can reach a loopback port.
"""

import secrets

from flask import Flask, Response, abort, request

from rnimap.editor.opening import MOST_MEGABYTES

LOOPBACK = "127.0.0.1"
MOST_REQUEST_BYTES = 6 * MOST_MEGABYTES * 1024**2
"""Two files, each beside its original text, with room for escapes."""
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data: https: http:; "
    "style-src 'self' 'unsafe-inline'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    # The token is in the address, so tile servers get only the origin. OpenStreetMap wants that much.
    "Referrer-Policy": "strict-origin",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cache-Control": "no-store",
}
VIEW_3D_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline' data:; style-src 'unsafe-inline'; img-src data:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
"""That page holds its own scripts. In return it may load nothing, and may send nothing to the server."""


def guard(app: Flask) -> str:
    """Returns the token that every path must start with. A cookie would also go to the machine's other ports."""
    token = secrets.token_urlsafe(24)
    app.config["MAX_CONTENT_LENGTH"] = MOST_REQUEST_BYTES

    @app.before_request
    def admit() -> None:
        host = request.headers.get("Host", "")
        # A name that an outsider points at 127.0.0.1 would make their page our origin.
        is_local = host.partition(":")[0] in (LOOPBACK, "localhost") and _port(host) == request.environ["SERVER_PORT"]
        is_our_page = request.headers.get("Origin", f"http://{host}") == f"http://{host}"
        offered = request.path.split("/")[1].encode("utf-8", "replace")
        if not (is_local and is_our_page and secrets.compare_digest(offered, token.encode())):
            abort(403)

    @app.after_request
    def restrict(response: Response) -> Response:
        for name, value in _HEADERS.items():
            response.headers.setdefault(name, value)
        return response

    return token


def _port(host: str) -> str:
    return host.partition(":")[2] or "80"
