"""Steps that the tests of payments and balances share."""

from tests.world import EIC


def import_entry(world, issuer, amount, day, text="Thank you", reversal=False):
    """One entry in euros on an issuer's account. Returns the newest payment."""
    (iban,) = (e["iban"] for e in world.finance.items("/issuers") if e["country"] == issuer)
    side = "DBIT" if str(amount).startswith("-") else "CRDT"
    statement = (
        '<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.02"><BkToCstmrStmt><Stmt>'
        f'<Acct><Id><IBAN>{iban}</IBAN></Id></Acct><Ntry><Amt Ccy="EUR">{str(amount).lstrip("-")}'
        f"</Amt><CdtDbtInd>{side}</CdtDbtInd><RvslInd>{str(reversal).lower()}</RvslInd>"
        f"<Sts>BOOK</Sts><BookgDt><Dt>{day}</Dt></BookgDt><NtryDtls><TxDtls><RmtInf>"
        f"<Ustrd>{text}</Ustrd></RmtInf></TxDtls></NtryDtls></Ntry></Stmt></BkToCstmrStmt></Document>"
    )
    world.finance.post("/bank-statements", statement)
    return world.finance.get("/payments?limit=1")["items"][0]


def statement_rows(world, key, period, query=""):
    """The day, item and balance of each row after the opening balance."""
    found = world.finance.get(f"/reports/account?participant={EIC[key]}&period={period}{query}")
    return [(row["day"], row["item"], row["balance"]) for row in found["items"] if row["amount"]]


def open_items(world, key, query=""):
    """A participant's amounts that are not 0."""
    found = world.finance.get(f"/reports/open-items?{query}")["items"]
    rows = [list(row.items())[3:] for row in found if row["eic"] == EIC[key]]
    return {name: amount for row in rows for name, amount in row if amount.strip("0.")}
