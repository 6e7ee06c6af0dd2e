"""NAV's signatures, tokens and answers, and the settings that hold its secrets."""

import gzip
from base64 import b64encode
from datetime import datetime

import pytest

from app.domain.errors import Invalid
from app.formats import xml
from app.formats.nav import api
from app.usecases.frame.settings import Settings
from tests.nav_stand_in import USER

# The figures of the signed samples in NAV's repository, nav-gov-hu/Online-Invoice.
SIGNING_KEY = "ac-ac3a-7f661bff7d342N43CYX4U9FG"
SAMPLES = {
    "tokenExchange": (
        "RID896801578348",
        "2019-09-11T10:55:31.440Z",
        [],
        "B4B5E0F197BFFD3DF69BCC98D3BE775F65FD5445EEF95C9D6B6C59425F2B81C4"
        "F6DA1FD563B0C7E7D98AF1E1725E5C63C2803B5D3A93D1C02ED354AC92F2CC94",
    ),
    "queryTransactionList, with the time in Budapest": (
        "RID269353674733",
        "2020-02-05T09:54:27.238+01:00",
        [],
        "54741EAEC6D929A4CA0B18CBC0839B229413EE972F16E7188873326A3DACBCF8"
        "A65447DC6C5E1141F790E7608B1F5FA7A70059D71BC7F2BF2C7FB3C0A77ABE58",
    ),
    "manageInvoice": (
        "RID181837288942",
        "2019-09-11T12:44:55.442Z",
        [
            "B3921A4644457D9F9C3EEF54D3BC9ECBD780FC76347FBE44BBCD009BAE4825BF"
            "A674ACF5967D9E43A16D9279FDD5DAACC124D5FA402E9A521F503EC48F9D37B7",
            "3DD0D69470CB2DE51476FC1189D2B6AF0541DC7E074DA3DFB30AD22A92CC6B2F"
            "DB8630F7426CBE6FD892971A9250B3AFFF7008DE33F0376E0FC125B1D8D3B7D5",
            "3B17EDB8EC6581CBE05402D7988F8BA59FA08E6B13846C5D9A61B9AA79121C20"
            "68364A9F878D59861CB560E43DBB9DA7BEAB9AB766742F023670886378D13D81",
        ],
        "E4D191A48EE8828A1E84C1F841A2B4E1699ECB49C4CDA1DC7A057765FD935872"
        "219644CC2B5A93B8A344404E4FD8ECA4902B5DBCF993E768DC558B0F0281E775",
    ),
}
# These settings are only read. Nothing is sent to any of their addresses.
ENVIRONMENT = USER | {
    "TIELINE_NAV_URL": "https://live.invalid/invoiceService/v3/",
    "TIELINE_NAV_TAX_NUMBER": "12345676-2-41",
}


@pytest.mark.parametrize("sample", SAMPLES)
def test_signatures_are_those_of_navs_samples(sample):
    request_id, stamp, digests, signature = SAMPLES[sample]
    assert (
        api.signature(request_id, datetime.fromisoformat(stamp), SIGNING_KEY, digests) == signature
    )


def test_an_exception_has_its_result_at_the_root():
    answer = b"<E><funcCode>ERROR</funcCode><errorCode>X</errorCode><message>No.</message></E>"
    assert api.read_error(xml.parse(answer)) == ("ERROR", "X", "No.", "")


def test_a_page_that_is_not_navs_is_no_success():
    with pytest.raises(ValueError, match="funcCode is missing"):
        api.read_error(xml.parse(b"<html>Welcome</html>"))


def test_a_document_that_was_uploaded_packed_is_unpacked():
    answer = (
        b"<R><invoiceDataResult><invoiceData>%s</invoiceData>"
        b"<compressedContentIndicator>true</compressedContentIndicator></invoiceDataResult></R>"
    ) % b64encode(gzip.compress(b"<InvoiceData/>"))
    assert api.read_known(xml.parse(answer)) == (b"<InvoiceData/>", None)


def test_reporting_is_off_without_an_address():
    assert Settings.from_environment(USER).nav is None
    server = Settings.from_environment(ENVIRONMENT).nav
    assert (server.url[-3:], server.user.taxpayer_id) == ("/v3", "12345676")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("URL", "http://live.invalid/v3"),
        ("URL", "https://user:hush@live.invalid/v3"),
        ("URL", "https://live.invalid:port/v3"),
        ("URL", "https://live..invalid/v3"),
        ("URL", "https://live.invalid/v3?hush"),
        ("URL", "live.invalid"),
        ("TAX_NUMBER", "54321"),
        ("LOGIN", "hush"),
        ("PASSWORD", ""),
        ("SIGNING_KEY", "hush "),
        ("EXCHANGE_KEY", "hush"),
        ("CONTACT", "hush"),
    ],
)
def test_a_bad_setting_is_named_without_its_value(name, value):
    with pytest.raises(Invalid) as refusal:
        Settings.from_environment(ENVIRONMENT | {f"TIELINE_NAV_{name}": value})
    assert [each.field for each in refusal.value.faults] == [f"TIELINE_NAV_{name}"]
    assert "hush" not in str(refusal.value.text)


@pytest.mark.parametrize(
    ("host", "serves"),
    [
        ("live.invalid", ["live"]),
        ("api-test.onlineszamla.nav.gov.hu", ["sandbox"]),
        ("api-test.onlineszamla.nav.gov.hu.invalid", ["live"]),
        ("127.0.0.1", ["live", "sandbox"]),
    ],
)
def test_only_a_sandbox_uses_the_test_system_and_no_other(host, serves):
    server = Settings.from_environment(ENVIRONMENT | {"TIELINE_NAV_URL": f"https://{host}/v3"}).nav
    kinds = ("live", "sandbox")
    assert [kind for kind in kinds if not server.obstacle(sandbox=kind == "sandbox")] == serves
