"""A visitor without a browser: it speaks Bokeh's protocol, so that thirty of them cost the machine little."""

import json
import re
import time
from typing import Any

from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import WebSocketClientConnection, websocket_connect


def _map(**entries: Any) -> dict[str, Any]:
    return {"type": "map", "entries": list(entries.items())}


def _stepper(node: Any) -> str | None:
    """The id of the model that takes the transport's commands."""
    if isinstance(node, dict) and "position" in node.get("attributes", {}).get("data", {}).get("attributes", {}):
        return node["id"]
    children = node.values() if isinstance(node, dict) else node if isinstance(node, list) else ()
    return next(filter(None, map(_stepper, children)), None)


class Visitor:
    """`shown` holds the latest value of each property that the server has changed, such as the sentence."""

    def __init__(self, socket: WebSocketClientConnection) -> None:
        self.socket, self.stepper, self.shown = socket, "", {}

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
        while not visitor.stepper:
            visitor.stepper = _stepper((await visitor._receive()).get("doc"))
        await visitor._event("document_ready")
        return visitor

    async def step(self) -> float:
        """Press "next", and return the seconds until the last byte of the picture."""
        start = time.perf_counter()
        self.shown.pop("position", None)
        await self._event("data_event", model={"id": self.stepper}, data=_map(name="next", value=None))
        while "position" not in self.shown:
            events = (await self._receive()).get("events", [])
            self.shown |= {event["attr"]: event["new"] for event in events if event["kind"] == "ModelChanged"}
        return time.perf_counter() - start

    async def _event(self, event: str, **values: Any) -> None:
        data = {"type": "event", "name": event, "values": _map(**values)}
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
