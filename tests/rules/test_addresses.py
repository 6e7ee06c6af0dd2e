"""Finding the postcode and the city in an address."""

import random

import pytest

from app.domain.addresses import Address, split_address, whole_line

MINTA = ("1051", "Budapest", "Minta utca 1.")
MUSTER = ("1220", "Wien", "Musterstraße 19")
VZOR = ("811 01", "Bratislava", "Vzorová 3")
SPLIT = [
    ("HU", "1051 Budapest, Minta utca 1.", MINTA),
    ("HU", "H-1051 Budapest, Minta utca 1.", MINTA),
    ("HU", "1051 Budapest Minta utca 1.", MINTA),
    ("HU", "1051, Budapest, Minta utca 1.", MINTA),
    ("HU", "1051. Budapest; Minta utca 1.", MINTA),
    ("HU", "1051\N{NO-BREAK SPACE}Budapest,Minta utca 1.", MINTA),
    ("HU", "Budapest 1051, Minta utca 1.", MINTA),
    ("HU", "Budapest, Minta utca 1. 1051", MINTA),
    ("HU", "Budapest, Minta utca 1., 1051", MINTA),
    ("HU", "Budapest, 1051 Minta utca 1.", MINTA),
    ("HU", "Minta utca 1., 1051 Budapest, Hungary", MINTA),
    ("HU", "1146 Budapest, 1956 tér 2.", ("1146", "Budapest", "1956 tér 2.")),
    ("HU", "7030 Paks, hrsz. 8803", ("7030", "Paks", "hrsz. 8803")),
    ("HU", "Pf. 1234, 1051 Budapest", ("1051", "Budapest", "Pf. 1234")),
    ("AT", "Musterstraße 19, 1220 Wien", MUSTER),
    ("AT", "Musterstraße 19 1220 Wien", MUSTER),
    ("AT", "Musterstraße 19 - 1220 Wien", MUSTER),
    ("AT", "Musterstraße 19 | A-1220 Wien | Österreich", MUSTER),
    ("AT", "1220 Wien, Musterstraße 19", MUSTER),
    ("AT", "1220 Wien Musterstraße 19", MUSTER),
    ("AT", "Weg 2/3, 3100 St. Pölten", ("3100", "St. Pölten", "Weg 2/3")),
    ("AT", "Postfach 1000, 1220 Wien", ("1220", "Wien", "Postfach 1000")),
    ("AT", "1220 Wien", ("1220", "Wien", "1220 Wien")),
    ("DE", "Weg 1, D-60311 Frankfurt am Main", ("60311", "Frankfurt am Main", "Weg 1")),
    ("SK", "811 01 Bratislava, Vzorová 3", VZOR),
    ("SK", "Vzorová 3, Bratislava 811 01", VZOR),
    ("CZ", "Vzorová 1442/1b, 140 00 Praha 4", ("140 00", "Praha 4", "Vzorová 1442/1b")),
    ("PL", "ul. Wzorowa 2, 00-950 Warszawa", ("00-950", "Warszawa", "ul. Wzorowa 2")),
    ("NL", "Voorbeeld 7, 1012 AB Amsterdam", ("1012 AB", "Amsterdam", "Voorbeeld 7")),
    ("LU", "1 Example Street, L-1000 Exampletown", ("1000", "Exampletown", "1 Example Street")),
    ("GB", "10 Example Street, London EC1A 1BB", ("EC1A 1BB", "London", "10 Example Street")),
    ("GB", "10 Example Street, London, EC1A 1BB, UK", ("EC1A 1BB", "London", "10 Example Street")),
    ("IE", "1 Example Quay, Dublin 2, D02 X285", ("D02 X285", "Dublin 2", "1 Example Quay")),
    ("UA", "88000 Ужгород, вул. Зразкова, 4", ("88000", "Ужгород", "вул. Зразкова, 4")),
    ("UA", "вул. Зразкова, 4, Ужгород, 88000", ("88000", "Ужгород", "вул. Зразкова, 4")),
    ("KZ", "Example 5, 010000 Astana", ("010000", "Astana", "Example 5")),
]


@pytest.mark.parametrize(("country", "line", "parts"), SPLIT)
def test_an_address_is_split_in_any_usual_order(country, line, parts):
    assert split_address(line, country) == parts
    assert whole_line(line, Address(*parts)) == line


@pytest.mark.parametrize(
    ("country", "line"),
    [
        ("HU", "Budapest"),
        ("HU", "Minta utca 1."),
        ("AT", "Postfach 1000"),
        ("AT", "Musterstraße 1220"),
        ("AT", "1220 Wien, 8010 Graz"),
        ("DE", "Musterstraße 19, 1220 Wien"),
        ("US", "12345 Example Street, Springfield, IL 62704"),
        ("US", "1600 Example Avenue"),
    ],
)
def test_a_postcode_is_never_guessed(country, line):
    assert split_address(line, country) == (None, None, line)


@pytest.mark.parametrize(
    ("line", "street", "printed"),
    [
        ("Musterstraße 19", "Musterstraße 19", "1220 Wien, Musterstraße 19"),
        ("Wiener Straße 19", "Wiener Straße 19", "1220 Wien, Wiener Straße 19"),
        ("Wiener Straße 1220", "Wiener Straße 1220", "1220 Wien, Wiener Straße 1220"),
        ("Wien, Musterstraße 19", "Musterstraße 19", "1220 Wien, Musterstraße 19"),
        ("Musterstraße 19, 1220 Wien", "Musterstraße 19", "Musterstraße 19, 1220 Wien"),
    ],
)
def test_a_postcode_and_city_that_are_stated_complete_the_line(line, street, printed):
    address = split_address(line, "AT", "1220", "Wien")
    assert (address, whole_line(line, address)) == (("1220", "Wien", street), printed)


def test_whatever_is_found_stands_in_the_line():
    chance = random.Random(1)
    words = [word for _, line, _ in SPLIT for word in line.split()]
    for _ in range(500):
        line = " ".join(chance.choices(words, k=chance.randint(1, 8)))
        postcode, city, street = split_address(line, chance.choice(SPLIT)[0])
        assert street
        assert (postcode, city) == (None, None) or (postcode in line and city in line)
