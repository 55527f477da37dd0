"""The program's own figures."""

from pathlib import Path

from dustfit import _core
from dustfit._arguments import PathLike
from dustfit._errors import JobError, refusal


class Figure:
    """A figure, which a notebook shows. `svg` is its text."""

    def __init__(self, svg: str) -> None:
        self.svg = svg

    def save(self, path: PathLike) -> None:
        """Writes it as SVG or PNG, as the name ends."""
        path = Path(path)
        suffix = path.suffix.lower()
        if suffix not in (".svg", ".png"):
            raise refusal(str(path), "this names no known format", "end it with .svg or .png")
        content = self.svg.encode() if suffix == ".svg" else _core.png(self.svg)
        if content is None:
            raise JobError(f"{path}: the figure is too large for PNG\n  remedy: save it as .svg")
        path.write_bytes(content)

    def _repr_svg_(self) -> str:
        return self.svg
