"""A visitor without a browser: it speaks Bokeh's protocol, so that thirty of them cost the machine little."""

import asyncio
import json
import re
import time
from collections.abc import Callable, Iterator
from typing import Any

from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import WebSocketClientConnection, websocket_connect


def _encoded(value: Any) -> Any:
    """As Bokeh writes a dict."""
    if isinstance(value, dict):
        return {"type": "map", "entries": [[key, _encoded(one)] for key, one in value.items()]}
    if isinstance(value, list):
        return [_encoded(one) for one in value]
    return value


def _models(node: Any) -> Iterator[dict[str, Any]]:
    """Every model that is spelt out in a message."""
    if isinstance(node, dict):
        if "attributes" in node:
            yield node
        node = list(node.values())
    if isinstance(node, list):
        for child in node:
            yield from _models(child)


class Visitor:
    """`shown` holds the latest value of each property that the server has changed, such as the sentence."""

    def __init__(self, socket: WebSocketClientConnection) -> None:
        self.socket = socket
        self.shown: dict[str, Any] = {}
        self._page = ""  # the id of the model that takes the page's commands
        self._buttons: dict[str, str] = {}  # their ids, by label

    @classmethod
    async def arrive(cls, url: str, query: str) -> "Visitor":
        page = await AsyncHTTPClient(force_instance=True).fetch(f"{url}/app?{query}", request_timeout=120)
        token = re.search(r'"token":\s*"([^"]+)"', page.body.decode())[1]
        socket = await websocket_connect(
            f"ws{url[4:]}/app/ws?{query}", subprotocols=["bokeh", token], connect_timeout=120
        )
        socket.protocol.set_nodelay(True)  # as browsers do
        visitor = cls(socket)
        await visitor._receive()
        await visitor._send("PULL-DOC-REQ", {})
        while not visitor._page:
            visitor._note_models((await visitor._receive()).get("doc"))
        await visitor._event("document_ready")
        return visitor

    async def step(self) -> float:
        """Press "next", and return the seconds until the last byte of the picture."""
        start = time.perf_counter()
        self.shown.pop("position", None)
        await self.command("next")
        await self.until(lambda: "position" in self.shown)
        return time.perf_counter() - start

    async def command(self, name: str, value: Any = None) -> None:
        """Send what the page's script would."""
        await self._event("data_event", model={"id": self._page}, data=_encoded({"name": name, "value": value}))

    async def press(self, label: str) -> None:
        """Press the button that has these words in its label, once it is there."""
        while not any(label in known for known in self._buttons):
            self._note_models(await self._receive())
        model = next(id for known, id in self._buttons.items() if label in known)
        await self._event("button_click", model={"id": model})

    async def until(self, condition: Callable[[], Any]) -> None:
        """Take in what the server sends, until this is true."""
        while not condition():
            events = (await self._receive()).get("events", [])
            self.shown |= {event["attr"]: event["new"] for event in events if event["kind"] == "ModelChanged"}

    def watch(self) -> "asyncio.Task[None]":
        """Go on taking in what the server sends, until the task is cancelled."""
        return asyncio.ensure_future(self.until(lambda: False))

    def _note_models(self, message: Any) -> None:
        for model in _models(message):
            attributes = model["attributes"]
            data = attributes.get("data")
            own = data.get("attributes", {}) if isinstance(data, dict) else {}
            is_page = "drawer" in own or "experiments" in own
            if is_page:
                self._page = model["id"]
            if is_page or "pages" in own:
                self.shown |= own
            if model["name"].endswith("Button"):
                self._buttons[attributes.get("label", "")] = model["id"]

    async def _event(self, event: str, **values: Any) -> None:
        data = {"type": "event", "name": event, "values": {"type": "map", "entries": list(values.items())}}
        await self._send(
            "PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": data}]}
        )

    async def _send(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": str(time.monotonic_ns()), "msgtype": kind}, {}, content):
            await self.socket.write_message(json.dumps(part))

    async def _receive(self) -> dict[str, Any]:
        header, _, content = [json.loads(await self.socket.read_message()) for _ in range(3)]
        for _ in range(2 * header.get("num_buffers", 0)):
            await self.socket.read_message()
        if header["msgtype"] == "ERROR":
            raise RuntimeError(content["text"])
        return content
