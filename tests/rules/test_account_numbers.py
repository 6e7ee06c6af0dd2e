"""The spellings of a bank account."""

import pytest

from app.domain.account_numbers import is_same_account, normal_account

# The examples of the IBAN registry, and a Hungarian account of sixteen digits.
HU, AT, SK = "HU42117730161111101800000000", "AT611904300234573201", "SK3112000000198742637541"


@pytest.mark.parametrize(
    ("written", "iban"),
    [
        ("11773016-11111018-00000000", HU),
        ("11773016-11111018", HU),
        ("117730161111101800000000HUF", HU),
        ("MINTHUHB/11773016-11111018/HUF", HU),
        ("hu42 1177 3016 1111 1018 0000 0000", HU),
        (f"MINTHUHBXXX/{HU}EUR", HU),
        ("//AT19043/00234573201/EUR", AT),
        ("19043/234573201", AT),
        ("19-8742637541/1200", SK),
        ("1200/0000198742637541", SK),
    ],
)
def test_a_domestic_spelling_gives_the_iban(written, iban):
    assert normal_account(written) == iban


@pytest.mark.parametrize(
    ("written", "iban", "is_same"),
    [
        ("00234573201", AT, True),
        ("1904300234573201", AT, True),
        ("MINTATWW/234573201EUR", AT, True),
        ("0000198742637541", SK, True),
        ("DE89370400440532013000EUR", "DE89370400440532013000", True),
        ("370400440532013000", "DE89370400440532013000", True),
        ("//AT19044/00234573201/EUR", AT, False),
        ("11773016-11111018-00000001", HU, False),
        ("11773016", HU, False),
        ("4573201", AT, False),
        ("", AT, False),
    ],
)
def test_a_part_of_an_iban_is_not_enough(written, iban, is_same):
    assert is_same_account(written, iban) == is_same_account(iban, written) == is_same
