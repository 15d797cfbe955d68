"""Health says SERVING only once every kernel is loaded."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import oddpath_solver
from oddpath_server.kernels import compilation, warm_up
from oddpath_server.telemetry import probe
from tests.support.calls import SERVICE, SQUARE, Caller
from tests.support.servers import METRICS, ServerProcess, command, environment


def with_warm_up(statement):
    """A server whose warm-up is `statement`."""
    prelude = (
        "import os, sys, time, types\n"
        f"def warm_up():\n    {statement}\n"
        "sys.modules['oddpath_server.kernels.warm_up'] = types.SimpleNamespace(warm_up=warm_up)"
    )
    return ServerProcess(*METRICS, warm=True, prelude=prelude)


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
            elif not {"step", "subroutine"} & decorators:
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
        metrics = server.wait_for_log(r"http://(\S+)/metrics")[1]
        assert probe.fault(metrics) == "the server is warming up or stopping"
        gate.touch()
        server.wait_for_log("INFO serving")
        assert caller.health() == caller.health(SERVICE.full_name) == "SERVING"
        assert probe.fault(metrics) is None


def test_a_server_can_be_stopped_while_it_warms_up():
    with with_warm_up("time.sleep(3600)") as server:
        assert server.stop() == 0
        assert "INFO serving" not in server.log()


def test_a_failed_warm_up_ends_the_server():
    with with_warm_up("raise RuntimeError('no compiler')") as server:
        assert server.process.wait(60) == 3
        assert "no compiler" in server.log() and "INFO serving" not in server.log()


def test_warm_leaves_nothing_to_compile(warm_server):
    variables = environment(NUMBA_DEBUG_CACHE=1)
    run = subprocess.run(command("warm"), env=variables, capture_output=True, text=True, check=True)
    assert "All solvers are ready" in run.stdout
    assert "loaded from" in run.stdout and "saved to" not in run.stdout


def test_warm_says_so_if_it_can_keep_nothing(tmp_path):
    (tmp_path / "file").touch()
    variables = environment(NUMBA_CACHE_DIR=tmp_path / "file")
    run = subprocess.run(
        command("warm"), env=variables, capture_output=True, text=True, timeout=120
    )
    assert run.returncode == 3 and "set NUMBA_CACHE_DIR to a writable folder" in run.stderr


def test_a_helper_compiles_the_very_kernels_that_its_stage_then_loads(tmp_path):
    """With a stage of one small kernel, in place of the real ones."""
    stage = (
        "from oddpath_solver.planar.darts import group_starts; import numpy; "
        "group_starts(numpy.zeros(2, numpy.int32), 1)"
    )
    (tmp_path / "small_helper.py").write_text(f"""
import os, sys, types
from oddpath_server.kernels import helper
stages = types.SimpleNamespace(STAGES={{"small": lambda: exec({stage!r}, {{}})}})
sys.modules["oddpath_server.kernels.warm_up"] = stages
if __name__ == "__main__":
    helper.main(["small"])
    os._exit(0)
""")
    variables = environment(NUMBA_CACHE_DIR=tmp_path, NUMBA_DEBUG_CACHE=1)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "env": variables}
    # A helper ends when its input closes, so that stays open.
    with subprocess.Popen([sys.executable, "-u", tmp_path / "small_helper.py"], **pipes) as helper:
        first = helper.stdout.read()
    second = subprocess.check_output([sys.executable, "-c", stage], env=variables)
    assert b"saved to" in first and first.replace(b"saved to", b"loaded from") == second


def test_each_method_is_helped_with_stages_that_exist():
    for method, stages in compilation.STAGES_OF_METHOD.items():
        assert method in SERVICE.methods_by_name and set(stages) <= set(warm_up.STAGES)
