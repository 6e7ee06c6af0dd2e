"""What a receipt's signature covers, and how anyone can check it."""

from collections.abc import Mapping

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

SIGNED = ("receipt", "participant", "subject", "received_at", "sha256", "bid_count", "audit_hash")


def signed_bytes(receipt: Mapping[str, object]) -> bytes:
    return "\n".join(str(receipt.get(name)) for name in SIGNED).encode(errors="replace")


def is_genuine(receipt: Mapping[str, object], key: str) -> bool:
    try:
        signed = bytes.fromhex(str(receipt.get("signature")))
        Ed25519PublicKey.from_public_bytes(bytes.fromhex(key)).verify(signed, signed_bytes(receipt))
    except (InvalidSignature, ValueError):
        return False
    return True
