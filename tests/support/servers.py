"""Real `oddpath serve` processes on loopback, and certificates for them."""

import atexit
import functools
import http.client
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import closing, suppress
from pathlib import Path
from types import SimpleNamespace

import grpc
import pytest

from tests.support.systems import HEED_SIGNALS, STOP, send_signal

METRICS = ("--metrics-listen", "127.0.0.1:0")
COMPILING = 1800
"""Seconds to allow for a step that may have to compile kernels first."""


def command(*arguments, prelude=""):
    """An `oddpath` command line. `prelude` is Python for its process to run first."""
    program = f"{HEED_SIGNALS}{prelude}\nfrom oddpath_client.cli import main; main()"
    return [sys.executable, "-u", "-c", program, *map(str, arguments)]


def failed_start(*options, **variables):
    """The exit code of an `oddpath serve` that must not start, and what it says, as one line."""
    run = subprocess.run(
        command("serve", *options),
        capture_output=True,
        text=True,
        env=environment(**variables),
        timeout=120,
    )
    assert "Traceback" not in run.stderr and "listening on" not in run.stderr
    return run.returncode, " ".join(run.stderr.split())


def environment(**variables):
    """This process's environment without its oddpath settings, and with `variables`."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("ODDPATH_")}
    return kept | {name: str(value) for name, value in variables.items()}


def wait_until(condition, seconds=60, pause=0.01):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still not so after {seconds} s"
        time.sleep(pause)
    return value


class ServerProcess:
    """A server on a free port. Unless `warm`, it loads each kernel when a call first needs it."""

    def __init__(self, *options, listen="127.0.0.1:0", warm=False, env=None, prelude=""):
        descriptor, name = tempfile.mkstemp(suffix=".log")
        self._log = Path(name)
        self._channels = []
        flags = ["--listen", listen, "--warm-up" if warm else "--no-warm-up", *options]
        self.process = subprocess.Popen(
            command("serve", *flags, prelude=prelude),
            stdout=descriptor,
            stderr=descriptor,
            env=environment(**env or {}),
        )
        os.close(descriptor)
        self.pid = self.process.pid
        atexit.register(self.close)
        self.address = self.wait_for_log(r"listening on (\S+)")[1]

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.close()

    def log(self):
        return self._log.read_text()

    def wait_for_log(self, pattern, seconds=60):
        def search():
            ended = self.process.poll() is not None
            match = re.search(pattern, self.log())
            assert match or not ended, f"the server has ended:\n{self.log()}"
            return match

        return wait_until(search, seconds, pause=0.02)

    def metric(self, name):
        """The value of `oddpath_NAME`, with any labels, from a server that has `METRICS`."""
        connection = http.client.HTTPConnection(self.wait_for_log(r"http://(\S+)/metrics")[1])
        with closing(connection):
            connection.request("GET", "/metrics")
            lines = connection.getresponse().read().decode().splitlines()
        return float(dict(line.rsplit(" ", 1) for line in lines).get(f"oddpath_{name}", 0))

    def wait_for_metric(self, name, value, seconds=60):
        wait_until(lambda: self.metric(name) == value, seconds, pause=0.05)

    def channel(self, credentials=None):
        """A channel with gRPC's default limits and a connection of its own."""
        options = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1)]
        if credentials is None:
            self._channels.append(grpc.insecure_channel(self.address, options))
        else:
            self._channels.append(grpc.secure_channel(self.address, credentials, options))
        return self._channels[-1]

    def stop(self):
        """Ask it to stop, and return the exit code."""
        send_signal(self.process, STOP)
        return self.process.wait(60)

    def kill(self):
        """As `kill -9` does."""
        self.process.kill()
        self.process.wait()

    def close(self):
        atexit.unregister(self.close)
        for channel in self._channels:
            channel.close()
        self.kill()
        with suppress(OSError):  # on Windows, a helper that it started may still hold the file
            self._log.unlink()


@functools.cache
def shared_server():
    """One server with default settings, for all the tests of this process. Do not stop it."""
    return ServerProcess()


def make_certificates(folder):
    """A new authority `ca`, and `server_cert/key` and `client_cert/key` that it has signed."""
    if shutil.which("openssl") is None:
        pytest.skip("openssl is not installed")
    folder.mkdir(parents=True, exist_ok=True)
    settings = folder / "openssl.cnf"
    settings.write_text(
        "[req]\ndistinguished_name=name\n[name]\n"
        "[ca]\nbasicConstraints=critical,CA:true\nkeyUsage=keyCertSign\n"
        "subjectKeyIdentifier=hash\n"
        "[leaf]\nsubjectAltName=DNS:localhost,IP:127.0.0.1\nauthorityKeyIdentifier=keyid\n"
    )

    def openssl(command):
        subprocess.run(["openssl", *command.split()], cwd=folder, check=True, capture_output=True)

    files = {"ca": folder / "ca.pem"}
    for name in ("ca", "server", "client"):
        openssl(f"ecparam -name prime256v1 -genkey -noout -out {name}.key")
        request = f"req -new -config {settings.name} -key {name}.key -subj /CN={name}"
        if name == "ca":
            openssl(f"{request} -x509 -extensions ca -days 2 -out ca.pem")
            continue
        openssl(f"{request} -out {name}.csr")
        openssl(
            f"x509 -req -in {name}.csr -CA ca.pem -CAkey ca.key -CAcreateserial -days 2 "
            f"-extfile {settings.name} -extensions leaf -out {name}.pem"
        )
        files |= {f"{name}_cert": folder / f"{name}.pem", f"{name}_key": folder / f"{name}.key"}
    return SimpleNamespace(**files)
