"""Who may call a server. Nothing here ever listens beyond loopback."""

import json
import socket
from pathlib import Path

import grpc
import pytest
from grpc_reflection.v1alpha import reflection_pb2, reflection_pb2_grpc

from oddpath_server import Settings, SettingsError
from oddpath_server.calls.access import Address, check_exposure, credentials, parse_address
from tests.support.calls import SERVICE, SQUARE, Caller, failure
from tests.support.servers import ServerProcess, failed_start, make_certificates

TOKEN = "correct-horse-battery-staple"
TLS = {"tls_cert": Path("server.pem"), "tls_key": Path("server.key")}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return make_certificates(tmp_path_factory.mktemp("tls"))


def trusting(files, identity=None):
    own = (identity.client_key.read_bytes(), identity.client_cert.read_bytes()) if identity else ()
    return grpc.ssl_channel_credentials(files.ca.read_bytes(), *own)


def test_the_default_is_loopback():
    assert parse_address("--listen", Settings().listen).host == "127.0.0.1"
    assert parse_address("--listen", "7000") == Address("127.0.0.1", 7000)
    assert parse_address("--listen", "[::1]:7000") == Address("::1", 7000)


@pytest.mark.parametrize("text", ["", ":7000", "localhost", "localhost:65536", "::1:7000", "a:²"])
def test_a_bad_address(text):
    with pytest.raises(SettingsError, match="must be HOST:PORT"):
        parse_address("--listen", text)


@pytest.mark.parametrize("flag", ["--listen", "--metrics-listen"])
def test_the_command_refuses_to_listen_beyond_loopback(flag):
    # The port is taken, so even a server without the guard could not listen on it.
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"0.0.0.0:{taken.getsockname()[1]}"
        code, message = failed_start(flag, address, ODDPATH_LISTEN="127.0.0.1:0")
    assert code == 2
    assert f"other machines can reach {address}" in message and "--insecure" in message


@pytest.mark.parametrize("listen", ["0.0.0.0:7000", "[::]:7000", "0:7000"])
def test_beyond_loopback_takes_both_tls_and_a_check_on_callers(listen):
    for given, lacking in ({}, "TLS .* and a check"), ({"token": TOKEN}, "TLS"), (TLS, "a check"):
        with pytest.raises(SettingsError, match=f"needs {lacking}"):
            check_exposure(Settings(listen=listen, **given))
    for enough in {"token": TOKEN, **TLS}, {"tls_client_ca": Path(), **TLS}, {"insecure": True}:
        check_exposure(Settings(listen=listen, **enough))


def test_tls_with_a_token(files, tmp_path):
    (tmp_path / "token").write_bytes(f"\ufeff{TOKEN}\r\n".encode())
    options = ["--tls-cert", files.server_cert, "--tls-key", files.server_key]
    with ServerProcess(*options, "--token-file", tmp_path / "token") as server:
        channel = server.channel(trusting(files))
        assert Caller(channel, TOKEN).upload(SQUARE).num_edges == 5
        assert Caller(server.channel(), TOKEN).refused("ListGraphs").code == "UNAVAILABLE"
        for stranger in (Caller(channel, token) for token in (None, TOKEN[:-1], TOKEN + "x")):
            refusals = [failure(stranger.upload)]
            refusals += [
                stranger.refused(m.name) for m in SERVICE.methods if not m.client_streaming
            ]
            assert {each[:2] for each in refusals} == {("UNAUTHENTICATED", "BAD_TOKEN")}

        def reflect(caller):
            ask = reflection_pb2_grpc.ServerReflectionStub(channel).ServerReflectionInfo
            request = reflection_pb2.ServerReflectionRequest(list_services="")
            return list(ask(iter([request]), metadata=caller.metadata))

        assert SERVICE.full_name in str(reflect(Caller(channel, TOKEN)))
        assert failure(lambda: reflect(Caller(channel))).code == "UNAUTHENTICATED"
        server.wait_for_log("INFO serving")
        assert Caller(channel).health() == "SERVING"
        assert server.stop() == 0
        assert "UNAUTHENTICATED" in server.log() and TOKEN[:-1] not in server.log()


def test_mutual_tls(files, tmp_path):
    options = ["--tls-cert", files.server_cert, "--tls-key", files.server_key]
    with ServerProcess(*options, "--tls-client-ca", files.ca) as server:
        assert Caller(server.channel(trusting(files, files))).ids() == []
        for identity in (None, make_certificates(tmp_path)):
            stranger = Caller(server.channel(trusting(files, identity)))
            assert stranger.refused("ListGraphs").code == "UNAVAILABLE"


def test_faults_in_the_tls_files_are_named(files):
    good = {"tls_cert": files.server_cert, "tls_key": files.server_key}
    for change, message in (
        ({"tls_cert": files.ca.with_name("absent")}, "can't read --tls-cert .*No such file"),
        ({"tls_key": files.client_key}, "its own unencrypted key"),
        ({"tls_client_ca": files.client_key}, "holds no PEM certificate"),
    ):
        with pytest.raises(SettingsError, match=message):
            credentials(Settings(**good | change))


def test_a_token_is_never_shown_and_never_empty(tmp_path):
    assert TOKEN not in repr(Settings(token=TOKEN))
    with pytest.raises(SettingsError) as caught:
        Settings(token=f"{TOKEN} too")
    assert TOKEN not in str(caught.value)
    (tmp_path / "token").write_text("\n")
    code, message = failed_start("--listen", "127.0.0.1:0", "--token-file", tmp_path / "token")
    assert code == 2 and "the token must be" in message


@pytest.mark.parametrize("variable", ["ODDPATH_TOKEN", "ODDPATH_TOKEN_FILE", "ODDPATH_CLIENT_CA"])
def test_an_empty_secret_does_not_start_an_open_server(variable):
    code, message = failed_start("--listen", "127.0.0.1:0", **{variable: ""})
    assert code == 2 and f"{variable} is set but empty" in message


def test_grpcs_own_complaints_are_json_too(files):
    options = ["--tls-cert", files.server_cert, "--tls-key", files.server_key, "--log-json"]
    with ServerProcess(*options) as server:
        assert Caller(server.channel()).refused("ListGraphs").code == "UNAVAILABLE"
        server.wait_for_log("andshake failed", 5)
        assert server.stop() == 0
        events = [json.loads(line) for line in server.log().splitlines()]
    assert any(e.get("source") == "grpc" and "andshake failed" in e["message"] for e in events)
