"""Pieces of SDF, Gazebo's description format."""

from __future__ import annotations

from xml.sax.saxutils import escape, quoteattr

Colour = tuple[float, float, float]


def element(
    tag: str, *children: str, attributes: dict[str, str] | None = None, **values: object
) -> str:
    """Return `<tag>`, with an element for each of `values` and then the `children`."""
    head = "".join(f" {key}={quoteattr(value)}" for key, value in (attributes or {}).items())
    lines = [f"<{key}>{_text(value)}</{key}>" for key, value in values.items()] + list(children)
    body = "".join(f"\n  {line}" for child in lines for line in child.splitlines())
    return f"<{tag}{head}>{body}\n</{tag}>"


def named(tag: str, name: str, *children: str, **values: object) -> str:
    return element(tag, *children, attributes={"name": name}, **values)


def system(name: str, **values: object) -> str:
    """Return one of Gazebo's own system plug-ins, given a name such as `DiffDrive`."""
    file = "".join(f"-{letter.lower()}" if letter.isupper() else letter for letter in name)
    attributes = {"filename": f"gz-sim{file}-system", "name": f"gz::sim::systems::{name}"}
    return element("plugin", attributes=attributes, **values)


def geometry(shape: str, **sizes: object) -> str:
    return element("geometry", element(shape, attributes=None, **sizes))


def visual(name: str, shape: str, colour: Colour, **values: object) -> str:
    material = element("material", ambient=(*colour, 1), diffuse=(*colour, 1))
    return named("visual", name, shape, material, **values)


def pose(
    x: float = 0, y: float = 0, z: float = 0, roll: float = 0, yaw: float = 0
) -> tuple[float, ...]:
    return x, y, z, roll, 0, yaw


def _text(value: object) -> str:
    if isinstance(value, tuple):
        return " ".join(map(_text, value))
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, float) else escape(str(value))
