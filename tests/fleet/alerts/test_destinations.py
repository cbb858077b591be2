"""The rule on destinations, as pure functions: no name is looked up and nothing is contacted."""

from ipaddress import IPv4Address

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.errors import InvalidInputError
from app.fleet.alerts.destinations import is_link_local, parse, refuse_link_local


@given(st.integers(0, 0xFFFF), st.sampled_from([0xA9FD, 0xA9FE, 0xA9FF, 0x0A00]))
def test_every_spelling_of_an_address_gets_the_same_verdict(low, high):
    number = high << 16 | low
    dotted = IPv4Address(number)
    a, b, c, d = dotted.packed
    spellings = [
        *(f"{dotted}", f"{dotted}.", f"{number}", f"{number:#x}", f"{a}.{b}.{low}"),
        *(f"0{a:o}.0{b:o}.0{c:o}.0{d:o}", f"::ffff:{dotted}", f"::ffff:{high:x}:{low:x}"),
        *(f"::{dotted}", f"64:ff9b::{dotted}", f"2002:{high:x}:{low:x}::1"),
    ]
    assert {is_link_local(each) for each in spellings} == {high == 0xA9FE}


def test_ipv6_link_local_addresses_are_known_with_or_without_a_zone():
    assert all(map(is_link_local, ["fe80::1", "FE80::1%eth0", "febf::7"]))
    assert not any(map(is_link_local, ["fec0::1", "::1", "2001:db8::1", "cmms.example"]))


def test_one_link_local_address_among_those_of_a_name_refuses_them_all():
    refuse_link_local(["192.0.2.1", "2001:db8::1"])
    with pytest.raises(InvalidInputError, match="link-local"):
        refuse_link_local(["192.0.2.1", "169.254.7.7"])


@pytest.mark.parametrize("host", ["169.254.7.7", "[fe80::1%25eth0]", "169\u3002254.7.7"])
def test_a_url_that_spells_a_link_local_address_is_refused(host):
    with pytest.raises(InvalidInputError, match="link-local"):
        parse(f"http://{host}/hook")


@pytest.mark.parametrize(
    "url", ["", "ftp://a.example:21", "http://", "http://u:p@a.example", "http://a.example:0"]
)
def test_a_url_that_cannot_be_posted_to_is_refused(url):
    with pytest.raises(InvalidInputError, match="must begin with"):
        parse(url)


@given(st.text())
def test_any_text_is_read_or_refused_in_words(text):
    try:
        assert parse(f"https://{text}").target.isascii()
    except InvalidInputError as error:
        refusal = error.code
    else:
        return
    assert refusal == "invalid_destination"
