"""The live page's web server. Anyone who can reach it may watch; a command needs the token.

Browsers ask for the status, and nothing is pushed to them, so a slow one holds up nothing.
"""

from __future__ import annotations

import ipaddress
import json
import secrets
import socket
from collections.abc import Iterable
from typing import Any, Protocol

from tornado.httpserver import HTTPServer
from tornado.httputil import split_host_and_port
from tornado.web import Application, HTTPError, RequestHandler

from ta_core.model.errors import InputError

_LARGEST_BODY = 100_000
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class MissionLink(Protocol):
    async def status(self) -> dict[str, Any]:
        """Return the mission's status, which has `lost` if it does not answer."""

    async def command(self, fields: dict[str, Any], by: str) -> dict[str, Any]:
        """Return `success` and `message`. Raise InputError if the fields are not a command."""


class _Handler(RequestHandler):
    def set_default_headers(self) -> None:
        for name, value in _HEADERS.items():
            self.set_header(name, value)

    def prepare(self) -> None:
        """Refuse a name that some other site has pointed here, and any other site's requests."""
        host, origin = self.request.headers.get("Host", ""), self.request.headers.get("Origin")
        if not _is_own(split_host_and_port(host.lower())[0], self.settings["names"]):
            raise HTTPError(403, reason="The page is not served under that name")
        if origin not in (None, f"http://{host}"):
            raise HTTPError(403, reason="The request comes from another site")

    def write_error(self, status_code: int, **_: Any) -> None:
        self.finish({"success": False, "message": self._reason})

    def log_exception(self, typ: Any, value: Any, tb: Any) -> None:
        if not isinstance(value, HTTPError):
            super().log_exception(typ, value, tb)


class _Page(_Handler):
    def get(self) -> None:
        self.finish(self.settings["page"])


class _Status(_Handler):
    async def get(self) -> None:
        self.finish(await self.settings["link"].status())


class _Command(_Handler):
    async def post(self) -> None:
        given = self.request.headers.get("Authorization", "").removeprefix("Bearer ")
        if not secrets.compare_digest(given.encode(), self.settings["token"].encode()):
            raise HTTPError(
                403, reason="Commands need the token: open the address that was printed"
            )
        try:
            if not isinstance(fields := json.loads(self.request.body), dict):
                raise ValueError
        except (ValueError, RecursionError):
            raise HTTPError(400, reason="A command is one JSON object") from None
        try:
            self.finish(
                await self.settings["link"].command(fields, f"page {self.request.remote_ip}")
            )
        except InputError as error:
            self.set_status(400)
            self.finish({"success": False, "message": str(error)})


def serve(host: str, port: int, page: bytes, token: str, link: MissionLink) -> HTTPServer:
    """Listen, on the running event loop."""
    own = socket.gethostname().lower()
    application = Application(
        [("/", _Page), ("/status", _Status), ("/command", _Command)],
        log_function=lambda _: None,
        names={"localhost", host.lower(), own, f"{own}.local"},
        page=page,
        token=token,
        link=link,
    )
    try:
        return application.listen(
            port, host, max_body_size=_LARGEST_BODY, idle_connection_timeout=30, body_timeout=10
        )
    except OSError as error:
        raise InputError(f"the page cannot listen on {host}, port {port}: {error}") from None


def address(host: str, port: int, token: str) -> str:
    """Return what to open. A browser sends the part after `#` to no server."""
    shown = socket.gethostname() if host in ("0.0.0.0", "::") else host
    return f"http://{f'[{shown}]' if ':' in shown else shown}:{port}/#token={token}"


def _is_own(name: str, names: Iterable[str]) -> bool:
    try:
        return bool(ipaddress.ip_address(name.strip("[]")).version)  # no site can own a number
    except ValueError:
        return name in names
