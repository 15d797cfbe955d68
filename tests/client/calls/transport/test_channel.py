"""Addresses, TLS and tokens."""

import pytest

from oddpath_client import (
    AuthenticationError,
    Client,
    Graph,
    InvalidInputError,
    UnavailableError,
)
from oddpath_client.calls.transport.addresses import target_of
from tests.support.servers import ServerProcess, make_certificates, shared_server

TOKEN = "correct-horse-battery-staple"


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return make_certificates(tmp_path_factory.mktemp("tls"))


@pytest.fixture(scope="module")
def guarded(files):
    flags = ["--tls-cert", files.server_cert, "--tls-key", files.server_key]
    with ServerProcess(*flags, "--tls-client-ca", files.ca, "--token", TOKEN) as server:
        yield server.address


@pytest.fixture
def right(files):
    mine = {"cert_file": files.client_cert, "key_file": files.client_key}
    return {"token": TOKEN, "ca_file": files.ca, "retries": 0, **mine}


def test_mutual_tls_with_a_token(guarded, right):
    for address in (guarded, [guarded, guarded]):
        with Client(address, **right) as client:
            assert client.upload(Graph([0], [1], [3])).path(0, 1).cost == 3
            assert TOKEN not in repr(client)


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"token": None}, AuthenticationError, "token"),
        ({"token": "wrong"}, AuthenticationError, "token"),
        ({"ca_file": None}, UnavailableError, "not signed by an authority"),
        ({"server_name": "other.invalid"}, UnavailableError, "another host name"),
        ({"cert_file": None, "key_file": None}, UnavailableError, "client certificate"),
        ({"cert_file": None, "key_file": None, "ca_file": None}, UnavailableError, "need TLS"),
    ],
)
def test_a_refusal_says_what_to_check(guarded, right, change, error, message):
    with Client(guarded, **right | change) as client, pytest.raises(error, match=message):
        client.graphs()


def test_tls_to_a_plain_server(files):
    with Client(shared_server().address, ca_file=files.ca, retries=0) as client:
        with pytest.raises(UnavailableError, match="does not use TLS"):
            client.graphs()


def test_bad_settings_are_refused_before_connecting(files, right):
    for change, message in [
        ({"key_file": None}, "both a certificate and its key"),
        ({"key_file": files.server_key}, "not the unencrypted key"),
        ({"ca_file": files.ca.with_name("absent.pem")}, "cannot read ca_file .*absent.pem"),
        ({"ca_file": files.client_key}, "holds no certificate"),
        ({"key_file": files.client_key.read_text()}, "^key_file must be the path of a PEM file$"),
        ({"token": "sécret"}, "^token must be one line of printable ASCII text$"),
        ({"cluster": "tcp://127.0.0.1:1"}, "embedded"),
        ({"cluster": 8786}, "cluster is 8786, but must be a str"),
        ({"server_name": 5}, "server_name is 5"),
    ]:
        with pytest.raises(InvalidInputError, match=message):
            Client(shared_server().address, **right | change)
    with pytest.raises(InvalidInputError, match="need the address"):
        Client(token=TOKEN)


@pytest.mark.parametrize(
    ("address", "uri", "direct"),
    [
        ("localhost:5", "dns:///localhost:5", True),
        ("[::1]:5", "dns:///[::1]:5", True),
        ("dns:///127.0.0.1:5", "dns:///127.0.0.1:5", True),
        ("solver.invalid:5", "dns:///solver.invalid:5", False),
        ("unix:/run/oddpath", "unix:/run/oddpath", True),
        ("127.0.0.1:5, localhost:6", "ipv4:127.0.0.1:5,127.0.0.1:6", True),
        (["127.0.0.1:5", "[::1]:6"], "ipv6:[::ffff:127.0.0.1]:5,[::1]:6", True),
    ],
)
def test_targets(address, uri, direct):
    target = target_of(address)
    assert (target.uri, target.direct) == (uri, direct)


@pytest.mark.parametrize("address", ["", "host", "http://host:5", "host:70000", 5, [], [("h", 5)]])
def test_bad_addresses(address):
    with pytest.raises(InvalidInputError, match="HOST:PORT"):
        target_of(address)


def test_loopback_ignores_proxy_variables(monkeypatch, relay):
    monkeypatch.setenv("grpc_proxy", f"http://{relay.address}")
    for name in ("no_proxy", "no_grpc_proxy"):
        monkeypatch.delenv(name, raising=False)
    with Client(shared_server().address, retries=0) as client:
        assert client.inline(Graph([0], [1])).path(0, 1).cost == 1
