"""Bank statements for the tests: the files in fixtures/statements, and small ones made to order."""

from pathlib import Path

from tests.formats.documents import IBAN

FILES = Path(__file__).parents[2] / "fixtures" / "statements"


def case(prefix):
    (path,) = FILES.glob(f"{prefix}*")
    return path.read_bytes()


def mt940(*lines, account=IBAN, opening="C270221EUR0,", closing="C270222EUR1,", number="1"):
    head = [":20:X", f":25:{account}", f":28C:{number}", f":60F:{opening}"]
    return "\r\n".join([*head, *lines, f":62F:{closing}", "-", ""])


def transaction(text="", name="", side="Dbtr", more=""):
    party = f"<RltdPties><{side}><Nm>{name}</Nm></{side}></RltdPties>" if name else ""
    return f"<TxDtls>{more}{party}<RmtInf><Ustrd>{text}</Ustrd></RmtInf></TxDtls>"


def entry(amount, *details, more="", day="<Dt>2027-02-22</Dt>", status="BOOK"):
    side = "DBIT" if amount.startswith("-") else "CRDT"
    return (
        f'<Ntry><Amt Ccy="EUR">{amount.lstrip("-")}</Amt><CdtDbtInd>{side}</CdtDbtInd>'
        f"<Sts>{status}</Sts><BookgDt>{day}</BookgDt>{more}"
        f"<NtryDtls>{''.join(details)}</NtryDtls></Ntry>"
    )


def camt_of(*entries, account=IBAN):
    return (
        "<Document><BkToCstmrStmt><Stmt><Id>S7</Id>"
        f"<Acct><Id><IBAN>{account}</IBAN></Id></Acct>{''.join(entries)}"
        "</Stmt></BkToCstmrStmt></Document>"
    )
