"""How the operator appears on pages, in mail and on PDFs."""

from typing import NamedTuple


class Face(NamedTuple):
    name: str
    address: str | None = None
    email: str | None = None
    phone: str | None = None
    website: str | None = None
    small_print: str | None = None

    @property
    def contact_line(self) -> str:
        return " · ".join(
            filter(None, (self.name, self.address, self.email, self.phone, self.website))
        )

    @property
    def signature(self) -> str:
        return "\n".join(filter(None, (self.contact_line, self.small_print)))


class Letterhead(NamedTuple):
    face: Face
    # A PNG without transparency.
    logo: bytes | None = None
