"""camt.053 and MT940, as banks write them."""

import json
import zipfile
from decimal import Decimal
from io import BytesIO

import pytest

from app.domain.errors import Invalid, Refusal, TooLarge
from app.formats.archives import zipped
from app.formats.bank import read_statements
from tests.formats.statements import camt_of, case, entry, mt940, transaction

CREDIT = ":61:2702220222C1,NTRFNONREF"


def test_real_camt_statements(reference):
    expected = json.loads((reference / "finance/camt/expected.json").read_text())
    assert len(expected) == 5
    for name, file in expected.items():
        statements = read_statements((reference / "finance/camt" / name).read_bytes())
        for read, known in zip(statements, file["statements"], strict=True):
            assert (read.problem is None) == known["reconciles"], name
            parts = iter(read.entries)
            for stated in known["entries"]:
                # A batch may come apart, but its parts give the entry's amount.
                own = [next(parts)]
                while sum(part.amount for part in own) != Decimal(stated["amount"]):
                    own.append(next(parts))
                assert {(p.currency, str(p.booked_on)) for p in own} == {
                    (stated["currency"], stated["booked"][:10])
                }
                assert all(
                    ref in " ".join(p.reference for p in own) for ref in stated["references"]
                )
            assert list(parts) == []


def test_an_entry_counts_as_booked_whatever_its_detail_says(reference):
    (statement,) = read_statements((reference / "finance/camt/camt053.v8.xml").read_bytes())
    assert [(str(entry.amount), entry.currency) for entry in statement.entries] == [("8.85", "EUR")]


def test_real_mt940_statements(reference):
    (first,) = read_statements((reference / "finance/mt940/raiffeisen-cmi.sta").read_bytes())
    assert [str(entry.amount) for entry in first.entries[:4:3]] == ["2066637.00", "-3892.77"]
    assert "összevont utánvét" in first.entries[0].reference
    assert first.problem
    (second,) = read_statements(
        (reference / "finance/mt940/sberbank_171011_01234945.sta").read_bytes()
    )
    assert ([entry.amount for entry in second.entries], second.problem) == (
        [-2402, -3460, -3575],
        None,
    )


@pytest.mark.parametrize(
    "data",
    [
        b"",
        b"day,amount\n",
        b"<Document/>",
        b"<a>" * 100,
        b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>',
    ],
)
def test_what_is_no_statement_is_refused(data):
    with pytest.raises(Refusal):
        read_statements(data)


def entries_in(data):
    statements = read_statements(data.encode() if isinstance(data, str) else data)
    return [each for statement in statements for each in statement.entries]


def fault_of(data):
    with pytest.raises(Invalid) as refusal:
        entries_in(data)
    (fault,) = refusal.value.faults
    return f"{fault.place}: {fault.message}"


@pytest.mark.parametrize(
    ("prefix", "amount", "day", "reference", "name"),
    [
        ("02", "102", "02-22", "Kapazitaet 03 AT-2027-000001", "Muster Handel GmbH"),
        ("06a", "106", "02-22", "Kapazitaet Maerz AT-2027-000001", "Muster Handel GmbH"),
        ("06b", "107", "02-22", "HU-2027-000001", "Minta Energia Kft."),
        ("07", "108", "02-22", "HU-2027-000001 Minta Energia Kft. AT049999900000000001", ""),
        ("08", "109", "02-22", "HU-2027-000001", "Minta Energia Kft."),
        ("09", "110", "02-22", "HU-2027-000001", "Minta Energia Kft."),
        ("10a", "111", "02-22", "AT-2027-000001", "Kärntner Muster GmbH"),
        ("10b", "112", "02-22", "AT-2027-000001", "Muster Handel GmbH"),
        ("23a", "638.72", "02-10", "HU-2027-000062", "Epsilon"),
        ("26", "83638.72", "02-10", "HU-2027-000062", "Epsilon"),
        ("27a", "83638.72", "02-11", "HU-2027-000062", ""),
        ("27b", "83638.72", "02-11", "HU-2027-000062", ""),
    ],
)
def test_the_first_entry_of_a_file(prefix, amount, day, reference, name):
    (statement,) = read_statements(case(prefix))
    first = statement.entries[0]
    assert (first.amount, str(first.booked_on)) == (Decimal(amount), f"2027-{day}")
    assert (first.reference, first.counterparty, statement.problem) == (reference, name, None)


@pytest.mark.parametrize("separator", "?~><^")
@pytest.mark.parametrize("code", ["051", "", "020020"])
def test_subfields_are_joined_without_their_markers(separator, code):
    text = "|00GUT|22Kapazitaet 03 AT-2027-00000|\r\n231|3012345|31AT61|32Muster|33GmbH"
    (read,) = entries_in(mt940(CREDIT, f":86:{code}{text.replace('|', separator)}"))
    assert (read.reference, read.counterparty) == ("Kapazitaet 03 AT-2027-000001", "Muster GmbH")


@pytest.mark.parametrize(
    ("details", "reference"),
    [
        ("166?20HU-2027-000001?2103/2027", "HU-2027-000001 03/2027"),
        ("166?20EREF+HU-2027-000001?21SVWZ+March", "HU-2027-000001 March"),
        ("166?20EREF+NOTPROVIDED?21SVWZ+March?60and April", "March and April"),
        ("805?00Fee?100815", "Fee"),
        ("Transfer ~20HU-2027-000001~32Alfa", "Transfer HU-2027-000001"),
        ("Was it >50 MW?", "Was it >50 MW?"),
        ("x" * 600 + " HU-2027-000001", "x" * 600 + " HU-2027-000001"),
    ],
    ids=range(7),
)
def test_the_text_of_an_mt940_entry(details, reference):
    assert entries_in(mt940(CREDIT, f":86:{details}"))[0].reference == reference


def test_a_statements_own_text_belongs_to_no_entry():
    text = mt940(CREDIT, ":86:Thanks").replace("\r\n-", "\r\n:86:HU-2027-000001\r\n-")
    assert entries_in(text)[0].reference == "Thanks"


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Kärntner Straße GmbH", "latin-1"),
        ("Müller Öl", "cp850"),
        ("Példa Erőmű Zrt.", "cp852"),
        ("Példa Kft.", "cp1250"),
        ("Számla Kft.", "cp1250"),
        ("Vzorová spoločnosť", "cp1250"),
        ("Őrség Kft.", "utf-16"),
    ],
)
def test_the_encoding_is_told_from_the_letters(name, encoding):
    (read,) = entries_in(mt940(CREDIT, f":86:166?32{name}").encode(encoding))
    assert read.counterparty == name


@pytest.mark.parametrize(
    ("line", "amount", "is_reversal"),
    [
        ("C000000000000109,50NTRFNONREF", "109.50", False),
        ("RC5,NTRFNONREF", "-5", True),
        ("RDR5,NTRFNONREF", "5", True),
        ("D5,NRTINONREF", "-5", True),
        ("d5,NTRFNONREF", "-5", False),
    ],
)
def test_the_amount_of_an_mt940_entry(line, amount, is_reversal):
    (read,) = entries_in(mt940(f":61:270222{line}"))
    assert (read.amount, read.is_reversal) == (Decimal(amount), is_reversal)


@pytest.mark.parametrize(
    "wrapped",
    [
        lambda text: "{1:F01X}{2:O940X}{4:" + text.replace("\r\n-\r\n", "\r\n-}"),
        lambda text: text.replace("\r\n", "@@"),
        lambda text: f"\x01{text}\x03",
        lambda text: text.replace(":28C:1", ":28C:2027/036/1"),
    ],
    ids=["swift", "at signs", "control characters", "long number"],
)
def test_an_mt940_statement_in_other_wrappings(wrapped):
    assert [each.reference for each in entries_in(wrapped(mt940(CREDIT, ":86:A")))] == ["A"]


def test_pages_need_not_repeat_their_heading():
    text = mt940(CREDIT, ":62M:C270222EUR1,", ":60M:C270222EUR1,", CREDIT, closing="C270222EUR2,")
    pages = read_statements(text.encode())
    assert [(each.page.number, each.problem) for each in pages] == [(1, None), (2, None)]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (case("22a"), "file: This is an MT942 interim report"),
        ("<Document><BkToCstmrAcctRpt/></Document>", "camt.052 interim report"),
        ("<Document><BkToCstmrDbtCdtNtfctn/></Document>", "camt.054 advice"),
        (mt940(":61:270222C102.50NTRFNONREF"), "statement 1: Not all of its :61: lines"),
        (mt940(CREDIT) + CREDIT, "statement 1: Not all of its :61: lines"),
        (mt940(CREDIT, closing="C270222EUR1.000,00"), "statement 1: It is damaged"),
        (camt_of(entry("1", day="<DtTm>2027-02-22T25:00:00Z</DtTm>")), "is no booking day"),
        (zipped([("a.sta", b":20:X")]), "“a.sta”, statement 1: It is damaged"),
        (zipped([("a.pdf", b"%PDF")]), "holds no camt.053 or MT940"),
        (case("09")[:-30], "archive is damaged"),
    ],
    ids=range(10),
)
def test_a_refusal_names_its_cause(data, words):
    assert words in fault_of(data)


def test_an_archive_is_read_in_the_order_of_its_names():
    files = {"2.xml": case("08"), "1.sta": case("07"), "3.pdf": b"%PDF", "__MACOSX/._1": b"x"}
    first, second = read_statements(zipped(files.items()))
    assert (first.entries[0].amount, second.entries[0].amount) == (108, 109)
    assert list(map(str, first.notes)) == ["“3.pdf” is no statement, and was passed over."]


def test_an_archive_unpacks_within_bounds():
    with pytest.raises(TooLarge):
        read_statements(zipped([("a.sta", bytes(21 * 2**20))]))
    packed = BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("a.sta", case("07"))
    assert "Unpack it" in fault_of(packed.getvalue())


@pytest.mark.parametrize(
    ("written", "day"),
    [
        ("<DtTm>2027-02-09T23:30:00Z</DtTm>", "2027-02-10"),
        ("<DtTm>2027-07-09T22:30:00.000+00:00</DtTm>", "2027-07-10"),
        ("<DtTm>2027-02-09T23:30:00+01:00</DtTm>", "2027-02-09"),
        ("<DtTm>2027-02-09T23:30:00</DtTm>", "2027-02-09"),
        ("<Dt>2027-02-09+02:00</Dt>", "2027-02-09"),
    ],
)
def test_a_booking_time_falls_on_the_local_day(written, day):
    assert str(entries_in(camt_of(entry("1", day=written)))[0].booked_on) == day


@pytest.mark.parametrize("status", ["PDNG", "<Cd>INFO</Cd>", "<Prtry>PENDING</Prtry>"])
def test_an_entry_that_is_not_booked_is_named_and_left_out(status):
    (statement,) = read_statements(camt_of(entry("7.50", status=status)).encode())
    assert statement.entries == []
    assert "7.50" in str(statement.notes[0])


def share(amount, name, kind="InstdAmt", currency="EUR", side=""):
    sign = f"<CdtDbtInd>{side}</CdtDbtInd>" if side else ""
    stated = f'<AmtDtls><{kind}><Amt Ccy="{currency}">{amount}</Amt></{kind}></AmtDtls>'
    return transaction(name=name, more=sign + stated)


@pytest.mark.parametrize(
    ("details", "amounts", "is_batch"),
    [
        ([share(3, "A"), share(7, "B")], [3, 7], False),
        ([share(3, "A", "TxAmt"), share(7, "B", "CntrValAmt")], [3, 7], False),
        ([share(13, "A", side="CRDT"), share(3, "B", side="DBIT")], [13, -3], False),
        ([share(4, "A"), share(7, "B")], [10], True),
        ([share(3, "A"), share(7, "B", currency="USD")], [10], True),
        ([transaction("x"), transaction("y")], [10], True),
        ([transaction("x", "A"), transaction("y", "A")], [10], False),
        (["<Btch><NbOfTxs>2</NbOfTxs></Btch>", transaction("x", "A")], [10], True),
    ],
)
def test_a_batch_comes_apart_only_if_its_parts_add_up(details, amounts, is_batch):
    read = entries_in(camt_of(entry("10", *details)))
    assert ([each.amount for each in read], read[0].is_batch) == (amounts, is_batch)


@pytest.mark.parametrize(
    ("of_entry", "of_transaction"),
    [
        ("<RvslInd>true</RvslInd>", ""),
        ("<RvslInd>1</RvslInd>", ""),
        ("<BkTxCd><Domn><Fmly><SubFmlyCd>UPDD</SubFmlyCd></Fmly></Domn></BkTxCd>", ""),
        ("", "<RtrInf><Rsn><Cd>AM04</Cd></Rsn></RtrInf>"),
    ],
)
def test_a_reversal_keeps_the_payers_name(of_entry, of_transaction):
    returned = entry("-1", transaction(name="Alfa", more=of_transaction), more=of_entry)
    (read,) = entries_in(camt_of(returned))
    assert (read.is_reversal, read.counterparty) == (True, "Alfa")


@pytest.mark.parametrize(
    ("written", "reference"), [("1", ""), ("0001", ""), ("S7-1", ""), ("7", "7"), ("A1", "A1")]
)
def test_a_running_number_is_no_reference(written, reference):
    (read,) = entries_in(camt_of(entry("1", more=f"<NtryRef>{written}</NtryRef>")))
    assert read.bank_reference == reference


def test_additional_remittance_text_is_read():
    more = "<RmtInf><Strd><AddtlRmtInf>HU-2027-000001</AddtlRmtInf></Strd></RmtInf>"
    assert entries_in(camt_of(entry("1", transaction(more=more))))[0].reference == "HU-2027-000001"
