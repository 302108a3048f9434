"""The editor's server, as its page would use it."""

import json

from services import standby_url

from rnimap.editor.routes import EditorSetup
from rnimap.editor.server import create_app
from rnimap.fetch.services import Services


class Client:
    """`draft` holds what was last loaded, to be edited in place."""

    def __init__(self, file, server=None, **setup):
        app, self.token = create_app(EditorSetup(file, services=Services.at(server or standby_url()), **setup))
        self.http = app.test_client()
        self.load()

    def get(self, path, **how):
        return self.http.get(f"/{self.token}/{path}", **how)

    def post(self, path, status=200, **more):
        response = self.http.post(
            f"/{self.token}/{path}", data=json.dumps(self.draft | more), mimetype="application/json"
        )
        assert response.status_code == status, response.text
        return response

    def load(self):
        self.draft = json.loads(self.get("files").text, parse_float=as_javascript, parse_int=as_javascript)

    def features(self, part="sites"):
        return [entry["feature"] for entry in self.draft[part]["entries"]]

    def add(self, *features, part="sites"):
        self.draft[part]["entries"] += [{"feature": feature, "original": None} for feature in features]

    def save(self):
        self.draft["versions"] = self.post("files").json


def as_javascript(digits):
    """It has only doubles, and writes whole ones without a point."""
    number = float(digits)
    return int(number) if number.is_integer() and abs(number) < 1e21 else number
