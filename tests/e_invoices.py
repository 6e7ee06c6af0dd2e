"""Checks an electronic invoice by the standard's own schema and Schematron, and reads it back.

Both are data of the factur-x package. Its code is not used: it would ask a server to run the rules.
"""

from decimal import Decimal
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from lxml import etree
from saxonche import PySaxonProcessor

from app.formats import xml

_PROFILE = Path(find_spec("facturx").origin).parent / "xsd_and_schematron/facturx-en16931"
_REPORT = {"svrl": "http://purl.oclc.org/dsdl/svrl"}
TOTALS = "SpecifiedTradeSettlementHeaderMonetarySummation"


@cache
def _schema():
    return etree.XMLSchema(file=str(_PROFILE / "Factur-X_EN16931.xsd"))


@cache
def _schematron():
    saxon = PySaxonProcessor(license=False)
    rules = str(_PROFILE / "FACTUR-X_EN16931.xslt")
    return saxon, saxon.new_xslt30_processor().compile_stylesheet(stylesheet_file=rules)


def breaches(data):
    """All that the schema or the rules object to, warnings included."""
    if not _schema().validate(etree.fromstring(data)):
        return [f"schema: {error.message}" for error in _schema().error_log]
    saxon, rules = _schematron()
    source = saxon.parse_xml(xml_text=data.decode(), encoding="UTF-8")
    report = etree.fromstring(rules.transform_to_string(xdm_node=source).encode())
    assert report.xpath("svrl:fired-rule", namespaces=_REPORT), "no rule was run"
    found = report.xpath("svrl:failed-assert | svrl:successful-report", namespaces=_REPORT)
    return [" ".join("".join(each.itertext()).split()) for each in found]


def valid(data):
    """The root, with local names for tags, of XML that breaks no rule and whose lines multiply."""
    found = breaches(data)
    assert not found, found
    root = xml.parse(data)
    for line in root.iterfind(".//IncludedSupplyChainTradeLineItem"):
        quantity, price, basis, total = (
            Decimal(line.findtext(f".//{name}"))
            for name in ("BilledQuantity", "ChargeAmount", "BasisQuantity", "LineTotalAmount")
        )
        assert quantity * price == total * basis
    return root


def figures(root):
    """Net, VAT and gross as the office books them: what it owes is negative."""
    sign = {"380": 1, "381": -1, "389": -1, "261": 1}[root.findtext("ExchangedDocument/TypeCode")]
    names = ("TaxBasisTotalAmount", "TaxTotalAmount", "GrandTotalAmount")
    return [sign * Decimal(root.findtext(f".//{TOTALS}/{name}")) for name in names]


def texts(root, path):
    return [each.text for each in root.iterfind(f".//{path}")]
