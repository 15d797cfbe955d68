"""Health says SERVING only once every kernel is loaded."""

import ast
import re
from pathlib import Path

import oddpath_solver
from tests.support.calls import SERVICE, SQUARE, Caller
from tests.support.servers import ServerProcess


def with_warm_up(statement):
    """A server whose warm-up is `statement`."""
    prelude = (
        "import os, sys, time, types\n"
        f"def warm_up():\n    {statement}\n"
        "sys.modules['oddpath_server.kernels.warm_up'] = types.SimpleNamespace(warm_up=warm_up)"
    )
    return ServerProcess(warm=True, prelude=prelude)


def kernels_that_python_calls():
    """Each as `module.function`. The others are compiled into the kernels that call them."""
    root = Path(oddpath_solver.__file__).parent
    kernels, used = set(), set()
    for file in root.rglob("*.py"):
        module = ".".join(file.relative_to(root.parent).with_suffix("").parts)
        tree = ast.parse(file.read_text())
        imported = {
            alias.asname or alias.name: (node.module, alias.name)
            for node in ast.walk(tree)
            if isinstance(node, ast.ImportFrom)
            for alias in node.names
        }
        for node in tree.body:
            decorators = set(map(ast.unparse, getattr(node, "decorator_list", ())))
            if "kernel" in decorators:
                kernels.add((module, node.name))
            elif "step" not in decorators:
                for each in ast.walk(node):
                    if isinstance(each, ast.Name):
                        used.add(imported.get(each.id, (module, each.id)))
                    elif isinstance(each, ast.Attribute) and ast.unparse(each.value) in imported:
                        used.add((".".join(imported[each.value.id]), each.attr))
    return {f"{module.rpartition('.')[2]}.{name}" for module, name in kernels & used}


def test_every_kernel_is_loaded_before_health_says_serving(warm_server):
    loaded = re.findall(
        r"data (?:loaded from|saved to) .*/(\w+\.\w+)-", warm_server.log_when_healthy
    )
    expected = kernels_that_python_calls()
    assert "blossom.explore" in expected
    assert not (missed := sorted(expected - set(loaded))), " ".join(missed)


def test_health_waits_for_the_warm_up_while_calls_are_answered(tmp_path):
    gate = tmp_path / "gate"
    with with_warm_up(f"while not os.path.exists({str(gate)!r}): time.sleep(0.01)") as server:
        caller = Caller(server.channel())
        assert caller.upload(SQUARE).num_edges == 5
        assert caller.health() == caller.health(SERVICE.full_name) == "NOT_SERVING"
        gate.touch()
        server.wait_for_log("INFO serving")
        assert caller.health() == caller.health(SERVICE.full_name) == "SERVING"


def test_a_server_can_be_stopped_while_it_warms_up():
    with with_warm_up("time.sleep(3600)") as server:
        assert server.stop() == 0
        assert "INFO serving" not in server.log()


def test_a_failed_warm_up_ends_the_server():
    with with_warm_up("raise RuntimeError('no compiler')") as server:
        assert server.process.wait(60) == 3
        assert "no compiler" in server.log() and "INFO serving" not in server.log()
