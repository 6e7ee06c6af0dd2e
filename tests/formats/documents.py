"""XML as a trader's or a bank's system would write it, for 31 October 2027 from AT to HU."""

from app.domain.rates import RateSeries
from app.formats.rates import read_rates
from tests.world import EIC

OFFICE, IBAN = "10X1001A1001A329", "HU04999000000000000000000010"
AREAS = {"HU": "10YHU-MAVIR----U", "AT": "10YAT-APG------L"}
DAY = "<start>2027-10-30T22:00Z</start><end>2027-10-31T23:00Z</end>"
_DOMAINS = (
    f"<in_Domain.mRID>{AREAS['HU']}</in_Domain.mRID>"
    f"<out_Domain.mRID>{AREAS['AT']}</out_Domain.mRID>"
)


def _document(root, namespace, kind, revision, content):
    return (
        f'<{root} xmlns="urn:iec62325.351:tc57wg16:{namespace}">'
        f"<mRID>DOC-1</mRID><revisionNumber>{revision}</revisionNumber><type>{kind}</type>"
        f"<sender_MarketParticipant.mRID>{EIC['a']}</sender_MarketParticipant.mRID>"
        f"<receiver_MarketParticipant.mRID>{OFFICE}</receiver_MarketParticipant.mRID>"
        f"{content}</{root}>"
    )


def period(points, interval=DAY, resolution="PT60M"):
    """A point is its position, its MW and perhaps its price."""
    tags = ("position", "quantity", "price.amount")
    cells = ("".join(f"<{t}>{v}</{t}>" for t, v in zip(tags, p, strict=False)) for p in points)
    return (
        f"<Period><timeInterval>{interval}</timeInterval><resolution>{resolution}</resolution>"
        f"{''.join(f'<Point>{each}</Point>' for each in cells)}</Period>"
    )


def bid_document(auction, series, revision=1, curve="A01"):
    """A series is its points, or its Periods as text."""
    listed = "".join(
        f"<Bid_TimeSeries><mRID>S{number}</mRID><auction.mRID>{auction}</auction.mRID>"
        f"<businessType>A42</businessType>{_DOMAINS}"
        "<quantity_Measurement_Unit.name>MAW</quantity_Measurement_Unit.name>"
        "<currency_Unit.name>EUR</currency_Unit.name>"
        "<price_Measurement_Unit.name>MWH</price_Measurement_Unit.name>"
        f"<divisible>A01</divisible><blockBid>A02</blockBid><curveType>{curve}</curveType>"
        f"{each if isinstance(each, str) else period(each)}</Bid_TimeSeries>"
        for number, each in enumerate(series, 1)
    )
    content = f"<period.timeInterval>{DAY}</period.timeInterval>{listed}"
    return _document("Bid_MarketDocument", "451-3:biddocument:7:1", "A24", revision, content)


def schedule_document(cai, points, revision=1, head="", terms=""):
    """`head` and `terms` are further elements of the document and of its series."""
    content = (
        f"{head}<schedule_Time_Period.timeInterval>{DAY}</schedule_Time_Period.timeInterval>"
        f"<TimeSeries><businessType>A03</businessType>{_DOMAINS}{terms}"
        f"<marketAgreement.mRID>{cai}</marketAgreement.mRID>"
        "<measurement_Unit.name>MAW</measurement_Unit.name><curveType>A03</curveType>"
        f"{period(points, resolution='PT15M')}</TimeSeries>"
    )
    return _document(
        "Schedule_MarketDocument", "451-2:scheduledocument:5:2", "A01", revision, content
    )


def camt(*entries, account=IBAN):
    rows = "".join(
        f'<Ntry><Amt Ccy="EUR">{amount.lstrip("-")}</Amt>'
        f"<CdtDbtInd>{'DBIT' if amount[0] == '-' else 'CRDT'}</CdtDbtInd><Sts>BOOK</Sts>"
        f"<BookgDt><Dt>2027-02-22</Dt></BookgDt>"
        f"<NtryDtls><TxDtls><RmtInf><Ustrd>{text}</Ustrd></RmtInf></TxDtls></NtryDtls></Ntry>"
        for amount, text in entries
    )
    return (
        '<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.02"><BkToCstmrStmt><Stmt>'
        f"<Acct><Id><IBAN>{account}</IBAN></Id></Acct>{rows}</Stmt></BkToCstmrStmt></Document>"
    )


def read_hungarian_rates(data):
    names = (
        "eur_huf",
        "base_hu",
        "base_at",
        "base_ecb",
        "euribor_1m",
        "vat_hu",
        "vat_at",
        "vat_sk",
    )
    return read_rates(data, list(map(RateSeries, names)))
