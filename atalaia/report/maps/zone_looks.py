"""How the zones of a nightly run are drawn. Those with no alarm differ in their line too."""

from dataclasses import dataclass

from atalaia.report.evidence import Grade


@dataclass(frozen=True)
class Look:
    """`dashes` are the lengths of the line's dashes and gaps, if it is not solid."""

    fill: str
    line: str
    opacity: float
    dashes: str | None = None

    def style(self) -> dict[str, object]:
        """As Leaflet's options."""
        style = {"fillColor": self.fill, "color": self.line, "fillOpacity": self.opacity}
        return style | {"weight": 2.5, "dashArray": self.dashes}


LOOKS: dict[Grade, Look] = {
    "rising": Look("#d55e00", "#5c2000", 0.25),
    "high": Look("#ffb62e", "#7a3500", 0.35),
    "unchecked": Look("#f0e442", "#7a3500", 0.35),
    "usual": Look("#ffe2a3", "#7a3500", 0.3, "12 4"),
    "doubtful": Look("#b9c3cb", "#1c2630", 0.3, "6 6"),
    "dismissed": Look("#ffffff", "#4d5a66", 0.3, "1 6"),
    "dropped": Look("#56b4e9", "#003f66", 0.3, "3 5"),
}
