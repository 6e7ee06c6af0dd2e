"""Tables of rates, and the central banks' own downloads."""

from datetime import date, timedelta

import pytest

from app.domain.errors import Invalid
from app.formats.archives import zipped
from tests.formats.documents import read_hungarian_rates
from tests.formats.test_workbooks import SAMPLES

MNB = [("2027-02-01", "388.12"), ("2027-02-02", "389.05")]
ECB = [("2027-02-03", "389.75"), ("2027-02-04", "390.4")]
HISTORY = (SAMPLES / "ecb-history.csv").read_bytes()
DATA_SERVICE = "KEY,FREQ,CURRENCY,CURRENCY_DENOM,EXR_TYPE,EXR_SUFFIX,TIME_PERIOD,OBS_VALUE,TITLE\n"


def read(data):
    return read_hungarian_rates(data.encode() if isinstance(data, str) else data)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ((SAMPLES / "mnb-download.xlsx").read_bytes(), MNB),
        (
            "Dátum/ISO;HUF;EUR;JPY\nEgység;1;1;100\n1998.12.31.;1;;190,1\n"
            "2027.02.01.;1;388,12;220,5\n2027.02.02.;1;389,05;-".encode("cp1250"),
            MNB,
        ),
        ("Date/ISO,EUR\nUnit,1\n2027-02-01,388.12\n2027-02-02,389.05", MNB),
        (
            ";USD;EUR\n;USA dollár;euró\n;1;1\n2027. február 1., hétfő;331,4;388,12\n"
            "2027. február 2., kedd;332,1;389,05",
            MNB,
        ),
        (HISTORY, ECB),
        ("huf,Desk,usd,date\n390.4,north,1.17,2027-02-04", ECB[1:]),
        (zipped([("eurofxref-hist.csv", HISTORY)]), ECB),
        ("Date, USD, HUF, \n04 February 2027, 1.1701, 390.4, \n", ECB[1:]),
        (
            '"DATE","TIME PERIOD","Hungarian forint/Euro (EXR.D.HUF.EUR.SP00.A)"\n'
            '"2027-02-02","02 Feb 2027"\n"2027-02-03","03 Feb 2027","389.75"\n'
            '"2027-02-04","04 Feb 2027","390.4"',
            ECB,
        ),
        (
            f"{DATA_SERVICE}EXR.D.ISK.EUR.SP00.A,D,ISK,EUR,SP00,A,2027-02-03,143.1,x\n"
            'EXR.D.HUF.EUR.SP00.A,D,HUF,EUR,SP00,A,2027-02-03,389.75,"Forint, 2.15 pm"\n'
            "EXR.D.HUF.EUR.SP00.A,D,HUF,EUR,SP00,A,2027-02-04,390.4,x\n"
            "EXR.D.HUF.EUR.SP00.A,D,HUF,EUR,SP00,A,2027-02-05,NaN,x",
            ECB,
        ),
    ],
    ids=range(10),
)
def test_a_banks_download_gives_the_euro_in_forints(data, expected):
    found = sorted((rate.series, str(rate.day), str(rate.value)) for rate in read(data))
    assert found == [("eur_huf", *each) for each in expected]


def test_the_ecbs_whole_history_is_read_from_the_year_2000():
    days = (date(1999, 1, 4) + timedelta(days=n) for n in range(7500))
    rows = "".join(f"{day},{'N/A,' * 40}390.4,\n" for day in days)
    assert len(read(f"Date,{'USD,' * 40}HUF,\n{rows}")) == 7500 - 362


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("day\n2027-02-01", (1, "value", "missing_column")),
        ("day,series\n2027-02-01,eur_huf", (1, "value", "missing_column")),
        ("day,value\n2027-02-01,390", (1, "series", "missing_column")),
        ("Dátum/ISO;HUF;USD\nEgység;1;1\n2027.02.01.;1;331,4", (1, "file", "missing_column")),
        ("Date,USD,ISK\n2027-02-01,1.17,143.1", (1, "file", "missing_column")),
        ("DATE,Forint (EXR.M.HUF.EUR.SP00.A)\n2027-02-28,390", (1, "file", "missing_column")),
        (
            f"{DATA_SERVICE}EXR.D.ISK.EUR.SP00.A,D,ISK,EUR,SP00,A,2027-02-03,143.1,x",
            (1, "file", "missing_column"),
        ),
        ("Dátum/ISO;EUR\nEgység;100\n2027.02.01.;388", (2, "EUR", "wrong_unit")),
        ("Date,EUR,HUF\n2027-02-01,0.85,331.4", (2, "eur_huf", "implausible_rate")),
        ("Date,HUF,HUF\n2027-02-01,390,391", (1, "HUF", "repeated_column")),
        ("Date,USD,HUF\n2027-02-01,1.1,390\n2027-02-30,1.1,391", (3, "day", "bad_date")),
    ],
)
def test_a_table_without_its_rate_is_refused(text, fault):
    with pytest.raises(Invalid) as refused:
        read(text)
    assert [(each.row, each.field, each.code) for each in refused.value.faults] == [fault]
