"""A body or a file as it arrived."""

from typing import Literal, NamedTuple


class Upload(NamedTuple):
    """A sheet as it arrived. In a `form`, the first line is a header that nobody typed."""

    data: bytes
    kind: Literal["json", "file", "form"]
