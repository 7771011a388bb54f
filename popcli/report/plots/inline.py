"""A figure as SVG inside a page."""

import io
import re
from xml.etree import ElementTree

from matplotlib.figure import Figure

from popcli.report.plots.canvas import styled

NO_METADATA = dict.fromkeys(["Creator", "Date", "Format", "Type"])


def inline_svg(figure: Figure, name: str) -> str:
    """Its text stays text, and `name` keeps its identifiers apart from other figures'."""
    content = io.BytesIO()
    with styled({"svg.fonttype": "none"}):
        Figure.savefig(figure, content, format="svg", metadata=NO_METADATA)
    root = ElementTree.fromstring(content.getvalue())
    for node in root.iter():
        # HTML knows SVG without its namespaces.
        node.tag = _local(node.tag)
        node.attrib = {_local(key): _renamed(key, value, name) for key, value in node.items()}
    del root.attrib["width"], root.attrib["height"]
    root.attrib |= {"role": "img", "aria-label": figure.get_suptitle()}
    return ElementTree.tostring(root, encoding="unicode")


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _renamed(key: str, value: str, name: str) -> str:
    if key == "id":
        return f"{name}-{value}"
    return re.sub(r"^#" if _local(key) == "href" else r"(?<=url\()#", f"#{name}-", value)
