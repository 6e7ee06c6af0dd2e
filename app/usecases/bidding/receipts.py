"""Signs receipts, so that a trader can prove one whatever the database says later."""

from collections.abc import Mapping
from functools import lru_cache
from hashlib import sha256

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from app.domain.access import Permission
from app.formats.receipts import signed_bytes
from app.usecases.frame.service import Tx, query


@lru_cache(maxsize=4)
def _key(secret: str) -> Ed25519PrivateKey:
    return Ed25519PrivateKey.from_private_bytes(sha256(f"receipts {secret}".encode()).digest())


def signature(tx: Tx, receipt: Mapping[str, object]) -> str:
    return _key(tx.installation.secret).sign(signed_bytes(receipt)).hex()


@query(Permission.PUBLIC)
def receipt_key(tx: Tx) -> str:
    return _key(tx.installation.secret).public_key().public_bytes_raw().hex()
