"""Leaflet's code, from its package, as text that needs no other file."""

import base64
import re
from pathlib import Path

from xstatic.pkg import leaflet


def script() -> str:
    text = Path(leaflet.BASE_DIR, "leaflet.js").read_text("utf-8")
    return re.sub(r"//# sourceMappingURL=\S+", "", text)


def styles() -> str:
    def embed(match: re.Match[str]) -> str:
        image = Path(leaflet.BASE_DIR, match[1]).read_bytes()
        return f"url(data:image/png;base64,{base64.b64encode(image).decode()})"

    text = Path(leaflet.BASE_DIR, "leaflet.css").read_text("utf-8")
    return re.sub(r"url\((images/[\w-]+\.png)\)", embed, text)
