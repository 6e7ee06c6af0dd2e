"""The limits on XML, and that a stream gives the same elements wherever its chunks end."""

import io
from itertools import count

import pytest

from app.domain.errors import Refusal
from app.formats import xml


class Trickle(io.BytesIO):
    def __init__(self, data, step):
        super().__init__(data)
        self.step = step

    def read(self, _):
        return super().read(self.step)


def streamed(data):
    return list(xml.stream(io.BytesIO(data), count(), "row"))


@pytest.mark.parametrize("step", [1, 7, 40, 10_000])
def test_a_stream_gives_each_outermost_element_once_and_whole(step):
    data = b"""<t:book xmlns:t="urn:t"><t:other>x</t:other>
        <t:sheet><t:row><t:c>1</t:c><t:c>2</t:c></t:row><t:group><t:row>3</t:row></t:group></t:sheet>
        <t:sheet><t:row><t:row>4</t:row>5</t:row><t:row/></t:sheet></t:book>"""

    rows = xml.stream(Trickle(data, step), count(), "row")

    assert [([each.tag for each in row.iter()], "".join(row.itertext())) for row in rows] == [
        (["row", "c", "c"], "12"),
        (["row"], "3"),
        (["row", "row"], "45"),
        (["row"], ""),
    ]


def test_a_stream_lets_go_of_what_it_has_given():
    data = b"<a><b>" + b"<row><c/></row>" * 20_000 + b"</b></a>"

    rows = xml.stream(io.BytesIO(data), count(), "row")

    assert max(row.getparent().index(row) for index, row in enumerate(rows) if index % 99) < 2000


@pytest.mark.parametrize("read", [xml.parse, streamed])
@pytest.mark.parametrize(
    ("data", "code"),
    [
        (b"", "bad_xml"),
        (b"<a><b></a>", "bad_xml"),
        (b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "bad_xml"),
        (b"<a>" * 41 + b"</a>" * 41, "xml_too_large"),
        (b"<a %s/>" % b" ".join(b'a%d=""' % n for n in range(61)), "xml_too_large"),
        (b"<a>" + b" " * 2**21 + b"</a>", "xml_too_large"),
        (b"<a><row>" + b'<c r=""/>' * 80_000 + b"</row></a>", "xml_too_large"),
    ],
    ids=["empty", "broken", "doctype", "deep", "attributes", "long", "many"],
)
def test_xml_beyond_a_limit_is_refused(read, data, code):
    with pytest.raises(Refusal) as refused:
        read(data)

    assert code in {refused.value.code, *(fault.code for fault in refused.value.faults)}


def test_xml_may_nest_forty_deep():
    assert len(list(xml.parse(b"<a>" * 40 + b"</a>" * 40).iter())) == 40
