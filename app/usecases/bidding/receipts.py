"""Signs receipts, so that a trader can prove one whatever the database says later."""

from collections.abc import Mapping
from functools import lru_cache
from hashlib import sha256

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from app.domain.access import Permission
from app.usecases.frame.service import Tx, query

SIGNED = ("receipt", "participant", "subject", "received_at", "sha256", "bid_count", "audit_hash")


@lru_cache(maxsize=4)
def _key(secret: str) -> Ed25519PrivateKey:
    return Ed25519PrivateKey.from_private_bytes(sha256(f"receipts {secret}".encode()).digest())


def _message(receipt: Mapping[str, object]) -> bytes:
    return "\n".join(str(receipt.get(name)) for name in SIGNED).encode(errors="replace")


def signature(tx: Tx, receipt: Mapping[str, object]) -> str:
    return _key(tx.installation.secret).sign(_message(receipt)).hex()


@query(Permission.PUBLIC)
def public_key(tx: Tx) -> str:
    return _key(tx.installation.secret).public_key().public_bytes_raw().hex()


def is_genuine(receipt: Mapping[str, object], key: str) -> bool:
    try:
        signed = bytes.fromhex(str(receipt.get("signature")))
        Ed25519PublicKey.from_public_bytes(bytes.fromhex(key)).verify(signed, _message(receipt))
    except (InvalidSignature, ValueError):
        return False
    return True
