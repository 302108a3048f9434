"""Asking one service, within its rules, for a reply that is whole. Anything else is a `ServiceFailure`."""

import html
import json
import math
import re
import time
from contextlib import suppress
from typing import Any, Self
from urllib.parse import urljoin

import requests
import urllib3
from requests.adapters import HTTPAdapter

from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.fetch.services import Service
from rnimap.study.calculation import Progress, silent
from rnimap.version import __version__

USER_AGENT = f"rnimap/{__version__} (exclusion zones around radio antennas)"
MOST_TRIES = 4
MOST_WAIT_S = 120.0
MOST_REPLY_BYTES = 300 * 1024**2
MOST_REPLY_S = 600.0
_CONNECT_S = 10.0
_TOO_MANY_REQUESTS = 429
_WORTH_REPEATING = (_TOO_MANY_REQUESTS, 500, 502, 503, 504)
_MOST_QUOTED_CHARACTERS = 300


class ServiceFailure(InputError):
    """A service gave no reply that can be trusted."""

    def __init__(self, service: Service, key: str, **values: object) -> None:
        super().__init__(say("fetch.failed", service=service.label, fault=say(f"fetch_fault.{key}", **values)))


class _Retry(urllib3.Retry):
    """urllib3 counts the tries, and the client decides how long to wait."""

    client: "Client"

    def new(self, **changes: Any) -> Self:
        copy = super().new(**changes)
        copy.client = self.client
        return copy

    def sleep(self, response: urllib3.BaseHTTPResponse | None = None) -> None:
        asked_s = None
        if response is not None:
            with suppress(urllib3.exceptions.InvalidHeader):
                asked_s = self.get_retry_after(response)
            if asked_s is None and response.status == _TOO_MANY_REQUESTS:
                asked_s = self.client.service.wait_when_busy_s
        backoff_s = 2.0 ** (len(self.history) - 1)
        self.client.wait(max(asked_s or 0.0, backoff_s))


class _Session(requests.Session):
    def get_redirect_target(self, response: requests.Response) -> str | None:
        """Only within the same server: the user was told who would see the request."""
        target = super().get_redirect_target(response)
        return target if target and urljoin(response.url, target).startswith(urljoin(response.url, "/")) else None


class Client:
    """It makes one request at a time, through the system's proxy if there is one."""

    def __init__(
        self, service: Service, progress: Progress = silent, tries: int = MOST_TRIES, most_wait_s: float = MOST_WAIT_S
    ) -> None:
        self.service = service
        self._progress, self._step = progress, ""
        self._most_wait_s = most_wait_s
        self._free_at = 0.0
        self._retry = _Retry(
            total=tries - 1,
            read=service.repeats_after_silence,
            other=0,
            allowed_methods=None,  # a query to Overpass is a POST, and changes nothing
            status_forcelist=_WORTH_REPEATING,
            raise_on_status=False,
        )
        self._retry.client = self

    def begin(self, step: str) -> None:
        self._step = step
        self._progress(step)

    def wait(self, seconds: float) -> None:
        if seconds > self._most_wait_s:
            raise ServiceFailure(self.service, "come_back_later", minutes=math.ceil(seconds / 60))
        self._progress(say("fetch.waiting", service=self.service.name, seconds=round(seconds)))
        time.sleep(seconds)
        self._progress(self._step)

    def content(self, path: str, query: dict[str, Any] | None = None, form: dict[str, str] | None = None) -> bytes:
        """A `form` is sent by POST. No reply that we ask for is XML or HTML, so one that is must be an error."""
        time.sleep(max(0.0, self._free_at - time.monotonic()))
        try:
            status, body = self._exchange(self.service.origin + path, query, form)
        except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
            raise ServiceFailure(self.service, _fault_of(error), reason=_root_cause(error)) from None
        finally:
            self._free_at = time.monotonic() + self.service.spacing_s
        if status != requests.codes.ok:
            raise ServiceFailure(self.service, "status", status=status, text=_gist(body))
        if re.match(rb"(\xef\xbb\xbf)?\s*<", body):
            raise ServiceFailure(self.service, "error", text=_gist(body))
        return body

    def document(self, path: str, member: str, **request: Any) -> dict[str, Any]:
        """A JSON object whose `member` is a list of objects."""
        body = self.content(path, **request)
        try:
            document = json.loads(body)
        except (ValueError, RecursionError):
            raise ServiceFailure(self.service, "garbled") from None
        members = document.get(member) if isinstance(document, dict) else None
        if not (isinstance(members, list) and all(isinstance(each, dict) for each in members)):
            raise ServiceFailure(self.service, "error", text=_gist(body))
        return dict(document)

    def _exchange(self, url: str, query: dict[str, Any] | None, form: dict[str, str] | None) -> tuple[int, bytes]:
        with _Session() as session:
            for scheme in ("http://", "https://"):
                session.mount(scheme, HTTPAdapter(max_retries=self._retry))
            session.headers["User-Agent"] = USER_AGENT
            session.auth = lambda request: request  # or requests would send a default password from ~/.netrc
            method = "POST" if form else "GET"
            timeouts_s = (_CONNECT_S, self.service.silence_s)
            with session.request(method, url, params=query, data=form, timeout=timeouts_s, stream=True) as response:
                return response.status_code, self._body(response)

    def _body(self, response: requests.Response) -> bytes:
        """Read as it comes, so that a reply that trickles or never ends can be given up."""
        body, deadline = bytearray(), time.monotonic() + MOST_REPLY_S
        while piece := response.raw.read1(2**16, decode_content=True):
            body += piece
            if len(body) > MOST_REPLY_BYTES or time.monotonic() > deadline:
                raise ServiceFailure(self.service, "endless")
        return bytes(body)


def _causes(error: BaseException | None) -> list[BaseException]:
    return [error, *_causes(error.__cause__ or error.__context__)] if error else []


def _root_cause(error: BaseException) -> str:
    cause = _causes(error)[-1]
    return str(getattr(cause, "strerror", None) or cause)


def _fault_of(error: BaseException) -> str:
    if any(isinstance(cause, TimeoutError) for cause in _causes(error)):
        return "silent"
    if isinstance(error, requests.exceptions.ProxyError):
        return "proxy"
    return "unreachable" if isinstance(error, requests.RequestException) else "garbled"


def _gist(body: bytes) -> str:
    """The words of an error page, without its markup. Overpass puts its licence before the error."""
    page = body[:20_000].decode("utf-8", "replace").replace("<![CDATA[", "").replace("]]>", "")
    text = " ".join(html.unescape(re.sub(r"<[^<>]*>", " ", page)).split())
    return text.split("under ODbL.")[-1].strip()[:_MOST_QUOTED_CHARACTERS] or "-"
