"""Makes a printed document PDF/A-3b (ISO 19005-3), and Factur-X where it carries its XML.

pypdf is imported on first use: it takes 6 MB, which a process that never bills can do without.
"""

import io
from datetime import UTC, datetime
from functools import cache
from typing import TYPE_CHECKING, Any

from PIL import ImageCms

from app.formats import xml

if TYPE_CHECKING:
    from pypdf import PdfWriter

# Factur-X prescribes this name, and the properties by which a reader recognises the file.
XML_NAME = "factur-x.xml"
_FACTUR_X = {
    "DocumentFileName": (XML_NAME, "The name of the embedded XML"),
    "DocumentType": ("INVOICE", "The type of the hybrid document"),
    "Version": ("1.0", "The version of Factur-X"),
    "ConformanceLevel": ("EN 16931", "The profile of the embedded XML"),
}
_NAMESPACES: dict[str | None, str] = {
    "x": "adobe:ns:meta/",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "dc": "http://purl.org/dc/elements/1.1/",
    "xmp": "http://ns.adobe.com/xap/1.0/",
    "pdfaid": "http://www.aiim.org/pdfa/ns/id/",
    "pdfaExtension": "http://www.aiim.org/pdfa/ns/extension/",
    "pdfaSchema": "http://www.aiim.org/pdfa/ns/schema#",
    "pdfaProperty": "http://www.aiim.org/pdfa/ns/property#",
    "fx": "urn:factur-x:pdfa:CrossIndustryDocument:invoice:1p0#",
}
_ABOUT_THIS_FILE = {f"{{{_NAMESPACES['rdf']}}}about": ""}
_RESOURCE = {f"{{{_NAMESPACES['rdf']}}}parseType": "Resource"}
_ANY_LANGUAGE = {"{http://www.w3.org/XML/1998/namespace}lang": "x-default"}
_PACKET = '<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>\n{}<?xpacket end="r"?>'
_CREATOR = "Tieline"


def archived(pdf: bytes, title: str, author: str, invoice_xml: bytes | None) -> bytes:
    """The file is written anew, since ReportLab does not end its streams as PDF/A demands."""
    from pypdf import PdfReader, PdfWriter
    from pypdf.generic import NameObject

    reader = PdfReader(io.BytesIO(pdf))
    if not (reader.metadata and reader.metadata.creation_date):
        raise AssertionError("ReportLab dates every file")
    printed_at = reader.metadata.creation_date.astimezone(UTC)
    title, author = xml.spelt(title), xml.spelt(author)
    writer = PdfWriter(clone_from=reader)
    writer.pdf_header = "%PDF-1.7"
    # What is said here must agree with the XMP, so nothing of ReportLab's is kept.
    writer.metadata = {"/Title": title, "/Author": author, "/Creator": _CREATOR}
    writer.xmp_metadata = _xmp(title, author, printed_at, is_factur_x=invoice_xml is not None)
    metadata: Any = writer.root_object["/Metadata"]
    metadata[NameObject("/Type")] = NameObject("/Metadata")
    metadata[NameObject("/Subtype")] = NameObject("/XML")
    _declare_colours(writer)
    if invoice_xml is not None:
        _attach(writer, invoice_xml, printed_at)
    output = io.BytesIO()
    writer.write(output)
    return output.getvalue()


def embedded_xml(pdf: bytes) -> bytes | None:
    """The XML inside one of our own PDFs, if it has any."""
    from pypdf import PdfReader

    files = PdfReader(io.BytesIO(pdf)).attachment_list
    return next((file.content for file in files if file.name == XML_NAME), None)


@cache
def _srgb_profile() -> bytes:
    """Little CMS computes it, so no profile has to be shipped."""
    return ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()


def _declare_colours(writer: "PdfWriter") -> None:
    from pypdf import generic as pdf

    profile = pdf.StreamObject()
    profile.set_data(_srgb_profile())
    profile[pdf.NameObject("/N")] = pdf.NumberObject(3)
    intent = {
        "/Type": pdf.NameObject("/OutputIntent"),
        "/S": pdf.NameObject("/GTS_PDFA1"),
        "/OutputConditionIdentifier": pdf.TextStringObject("sRGB"),
        # A stream must be an object of its own, and pypdf has no public way to add one.
        "/DestOutputProfile": writer._add_object(profile),
    }
    entry = pdf.DictionaryObject({pdf.NameObject(key): value for key, value in intent.items()})
    writer.root_object[pdf.NameObject("/OutputIntents")] = pdf.ArrayObject([entry])


def _attach(writer: "PdfWriter", invoice_xml: bytes, printed_at: datetime) -> None:
    from pypdf import generic as pdf

    file = writer.add_attachment(XML_NAME, invoice_xml)
    file.alternative_name = pdf.TextStringObject(XML_NAME)
    file.description = pdf.TextStringObject("Factur-X invoice")
    file.subtype = pdf.NameObject("/text/xml")
    file.size = pdf.NumberObject(len(invoice_xml))
    file.modification_date = printed_at
    # The XML and the pages are two forms of the same document.
    file.associated_file_relationship = pdf.NameObject("/Alternative")
    associated = pdf.ArrayObject([file.pdf_object.indirect_reference])
    writer.root_object[pdf.NameObject("/AF")] = associated


def _xmp(title: str, author: str, printed_at: datetime, *, is_factur_x: bool) -> bytes:
    descriptions: list[list[Any]] = [
        [("pdfaid:part", 3), ("pdfaid:conformance", "B")],
        [
            ("dc:title", [("rdf:Alt", [("rdf:li", title, _ANY_LANGUAGE)])]),
            ("dc:creator", [("rdf:Seq", [("rdf:li", author)])]),
        ],
        [("xmp:CreatorTool", _CREATOR), ("xmp:CreateDate", printed_at.isoformat())],
    ]
    if is_factur_x:
        descriptions.append([("pdfaExtension:schemas", [("rdf:Bag", [_factur_x_schema()])])])
        descriptions.append([(f"fx:{name}", value) for name, (value, _) in _FACTUR_X.items()])
    content = [("rdf:Description", each, _ABOUT_THIS_FILE) for each in descriptions]
    built = xml.build("x:xmpmeta", [("rdf:RDF", content)], _NAMESPACES).decode()
    _declaration, _, root = built.partition("\n")
    return _PACKET.format(root).encode()


def _factur_x_schema() -> tuple[str, list[Any], dict[str, str]]:
    """PDF/A allows only those properties that it knows or that the file itself describes."""
    properties = [
        [
            ("pdfaProperty:name", name),
            ("pdfaProperty:valueType", "Text"),
            ("pdfaProperty:category", "external"),
            ("pdfaProperty:description", description),
        ]
        for name, (_, description) in _FACTUR_X.items()
    ]
    schema = [
        ("pdfaSchema:schema", "Factur-X PDFA Extension Schema"),
        ("pdfaSchema:namespaceURI", _NAMESPACES["fx"]),
        ("pdfaSchema:prefix", "fx"),
        ("pdfaSchema:property", [("rdf:Seq", [("rdf:li", p, _RESOURCE) for p in properties])]),
    ]
    return "rdf:li", schema, _RESOURCE
