"""The Sandbox page. All of its work is done in the browser."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qsl

from ..ui.page import Page, Visit, encode
from . import SandboxView, check_link


class SandboxPage(Page):
    def __init__(self, visit: Visit, link: Mapping[str, str]) -> None:
        super().__init__(visit)
        self.link = dict(link) or visit.links.get("sandbox", {})
        try:
            check_link(self.link)
        except ValueError as error:
            self.site.tell(f"This link could not be followed. {error}")
            self.link = {}
        self.sandbox = SandboxView(self.command, scene={"link": encode(self.link)}, sizing_mode="stretch_width")
        self.restyle()

    def command(self, name: str, value: Any) -> None:
        if name == "link":
            self.link = dict(parse_qsl(str(value), keep_blank_values=True))
            self.restyle()

    def restyle(self) -> None:
        self.visit.links["sandbox"] = self.link
        self.sandbox.theme = f"{self.site.theme} {self.site.zoom}"
        self.site.unlinked = False
        self.set_address(self.link)

    def __panel__(self) -> SandboxView:
        return self.sandbox
