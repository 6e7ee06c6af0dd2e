"""The borders and rulebooks with which a new installation starts."""

from typing import Any

DEFAULT_RULEBOOKS = {
    "yearly": "mavir-long-term",
    "monthly": "mavir-long-term",
    "daily": "apg-daily",
    "shadow": "seps-shadow",
}
# For the timeframes that Hungary's rules lack, until a border chooses its own.
FURTHER_RULEBOOKS = dict.fromkeys(("seasonal", "quarterly", "weekly"), "eu-long-term")
FURTHER_RULEBOOKS["intraday"] = "eu-intraday"
_AUSTRIAN = {"yearly": "apg-long-term", "monthly": "apg-long-term"}
DEFAULT_BORDERS: dict[str, dict[str, Any]] = {
    "AT": {"name": "Austria", "rulebooks": _AUSTRIAN, "shares_days_off": True},
    "HR": {"name": "Croatia", "rulebooks": {"monthly": "hep-monthly"}},
    "RO": {"name": "Romania"},
    "RS": {"name": "Serbia"},
    "SK": {"name": "Slovakia", "rulebooks": {"daily": "seps-daily"}},
    "UA": {"name": "Ukraine", "exports": False, "needs_consent": True},
}
AREA_EICS = {
    "AT": "10YAT-APG------L",
    "HR": "10YHR-HEP------M",
    "RO": "10YRO-TEL------P",
    "RS": "10YCS-SERBIATSOV",
    "SK": "10YSK-SEPS-----K",
    "UA": "10Y1001C--000182",
}
