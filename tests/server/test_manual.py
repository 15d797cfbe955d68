"""The manual names all that an operator or a caller can meet."""

import re
from dataclasses import fields
from pathlib import Path

from oddpath_server import Limits, Settings
from oddpath_server.calls.statuses import CODES
from tests.support.calls import SERVICE

DOCS = Path(__file__).parents[2] / "docs"


def test_every_setting_has_its_row_and_its_default():
    rows = re.findall(r"^\| `--(?:no-)?([\w-]+)(.*)", (DOCS / "operations.md").read_text(), re.M)
    rows = {flag.replace("-", "_"): rest for flag, rest in rows}
    settings = [
        each for kind in (Settings, Limits) for each in fields(kind) if each.name != "limits"
    ]
    assert set(rows) - {"token_file"} == {each.name for each in settings}
    for each in settings:
        if type(each.default) is int:
            forms = (f" {each.default:,} ", f"`{each.default >> 20}M`", f"`{each.default >> 30}G`")
            assert any(form in rows[each.name] for form in forms), each.name


def test_every_method_and_every_reason_has_its_row():
    page = (DOCS / "grpc.md").read_text()
    for name in SERVICE.methods_by_name:
        assert re.search(rf"^\|[^|]*`{name}`", page, re.M)
    for reason, code in CODES.items():
        assert re.search(rf"^\|[^|]*`{code.name}`[^|]*\|[^|]*`{reason.name}`", page, re.M)
