"""Debian's Firefox, driven by its own Marionette protocol. Playwright needs a patched build."""

import json
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager

FIREFOX = shutil.which("firefox-esr")
CONTROL, SHIFT, ENTER = "\ue009", "\ue008", "\ue007"

# Without names, it can reach nothing but the loopback address that it is sent to.
_PREFERENCES = {
    "marionette.port": 0,
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "dom.ipc.processPrelaunch.enabled": False,
}
_PATIENCE = 300
_WAYS = ("Down", "Up")


@contextmanager
def firefox(profile):
    """A window of a Firefox that keeps its files in the empty folder `profile`."""
    lines = (f"user_pref({json.dumps(k)}, {json.dumps(v)});" for k, v in _PREFERENCES.items())
    (profile / "user.js").write_text("\n".join(lines))
    arguments = [FIREFOX, "--headless", "--marionette", "--no-remote", "--profile", str(profile)]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([*arguments, "about:blank"], **quiet) as process:
        try:
            port = profile / "MarionetteActivePort"
            _wait_for(lambda: process.poll() is not None or (port.exists() and port.read_text()))
            with socket.create_connection(("127.0.0.1", int(port.read_text())), _PATIENCE) as link:
                with link.makefile("rwb") as stream:
                    yield Window(stream)
        finally:
            process.terminate()


def _wait_for(condition):
    end = time.monotonic() + _PATIENCE
    while not condition():
        assert time.monotonic() < end, "Firefox took too long"
        time.sleep(0.05)


class Window:
    def __init__(self, stream):
        self._stream = stream
        self._receive()
        self._command("NewSession", timeouts={"implicit": _PATIENCE * 1000})
        self._command("SetWindowRect", width=1366, height=768)

    def _receive(self):
        size = b"".join(iter(lambda: self._stream.read(1) or b":", b":"))
        return json.loads(self._stream.read(int(size)))

    def _command(self, name, **parameters):
        message = json.dumps([0, 0, f"WebDriver:{name}", parameters]).encode()
        self._stream.write(b"%d:%s" % (len(message), message))
        self._stream.flush()
        _, _, error, result = self._receive()
        assert error is None, error
        return result.get("value") if isinstance(result, dict) else result

    def _find(self, selector):
        """Waits until there is such an element."""
        return self._command("FindElement", using="css selector", value=selector)

    def _act(self, kind, actions):
        self._command("PerformActions", actions=[{"type": kind, "id": kind, "actions": actions}])
        self._command("ReleaseActions")

    def open(self, address):
        self._command("Navigate", url=address)
        self._find("#map[data-painted-zoom]")

    def settled(self):
        self._find("body[data-state=done]:not(:has([aria-busy=true], .leaflet-zoom-anim))")

    def script(self, code, *arguments):
        return self._command("ExecuteScript", script=code, args=arguments, sandbox=None)

    def texts(self, selector):
        """What the elements say, or hold."""
        code = "return [...document.querySelectorAll(arguments[0])]"
        return self.script(code + ".map((each) => each.value || each.textContent)", selector)

    def click(self, selector):
        move = {"type": "pointerMove", "origin": self._find(selector), "x": 0, "y": 0}
        self._act("pointer", [move, *({"type": f"pointer{way}", "button": 0} for way in _WAYS)])

    def type(self, text):
        self._act("key", [{"type": f"key{way}", "value": key} for key in text for way in _WAYS])

    def hold(self, *keys):
        self._act("key", [{"type": "keyDown", "value": key} for key in keys])
