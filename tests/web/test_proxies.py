import httpx

from atalaia import Accounts
from tests import town


def test_enrolments_are_limited_by_the_address_that_a_trusted_proxy_saw(home):
    town.configure(home, server={"trusted_proxies": ["127.0.0.1"], "enrolments_an_hour": 2})
    Accounts(home).add_staff("viewer", town.PASSWORD)

    def enrol(client, *claims):
        options = [{"json": {"consent": True}, "headers": {"X-Forwarded-For": c}} for c in claims]
        return [client.post("/api/v1/participants", **one).status_code for one in options]

    # Documentation addresses, in headers only: every request goes to loopback.
    with town.serving(home) as proxy:
        assert enrol(proxy, *(f"192.0.2.{n}, 203.0.113.1" for n in range(3))) == [201, 201, 429]
        assert enrol(proxy, "203.0.113.2") == [201]
        assert enrol(proxy, *(f"2001:db8::{n}" for n in range(3))) == [201, 201, 429]
        transport = httpx.HTTPTransport(local_address="127.0.0.2")
        with httpx.Client(base_url=proxy.base_url, transport=transport) as stranger:
            assert enrol(stranger, *(f"192.0.2.{n}" for n in range(3))) == [201, 201, 429]
        secure = town.sign_in(proxy, "viewer", headers={"X-Forwarded-Proto": "https"})
        assert "Secure" in secure.headers["set-cookie"]
    assert town.count(home, "participant") == 7
