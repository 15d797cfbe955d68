"""Reflection, logs, metrics, settings, starting and stopping."""

import json
import queue
import re
import socket

import grpc
import pytest
from google.protobuf import descriptor_pool, json_format, message_factory
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection_pb2
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)

from oddpath_server import Limits, Settings, SettingsError
from tests.support.calls import SERVICE, SQUARE, Caller, failure, line
from tests.support.servers import METRICS, ServerProcess, failed_start
from tests.support.systems import IS_WINDOWS, STOP, send_signal


def test_a_call_made_from_reflection_alone(caller):
    database = ProtoReflectionDescriptorDatabase(caller.channel)
    assert {SERVICE.full_name, "grpc.health.v1.Health"} <= set(database.get_services())
    service = descriptor_pool.DescriptorPool(database).FindServiceByName(SERVICE.full_name)
    method = service.methods_by_name["UploadGraph"]
    request, response = map(
        message_factory.GetMessageClass, (method.input_type, method.output_type)
    )
    path = f"/{service.full_name}/{method.name}"
    upload = caller.channel.stream_unary(path, request.SerializeToString, response.FromString)
    part = json_format.Parse('{"graph": {"tails": [0, 1], "heads": [1, 2]}}', request())
    assert upload(iter([part])).info.id == caller.upload(line(2)).id


def test_open_reflection_streams_take_no_thread_from_calls():
    with ServerProcess("--workers", 1, "--queue", 0) as server:
        caller = Caller(server.channel())
        path = "/grpc.reflection.v1.ServerReflection/ServerReflectionInfo"
        question = reflection_pb2.ServerReflectionRequest(list_services="").SerializeToString()
        queues = [queue.SimpleQueue() for _ in range(20)]
        streams = [caller.channel.stream_stream(path)(iter(q.get, None), 60) for q in queues]
        for requests, stream in zip(queues, streams, strict=True):
            requests.put(question)
            assert SERVICE.full_name.encode() in next(stream)
        assert caller.ask("ListGraphs", timeout=30).graphs == []
        for requests in queues:
            requests.put(None)


def test_a_log_line_and_metrics_for_each_call():
    with ServerProcess(*METRICS) as server:
        caller = Caller(server.channel())
        info = caller.upload(SQUARE)
        caller.refused("GetGraph", id="two\nlines")
        server.wait_for_log(
            rf"Z INFO UploadGraph OK [\d.]+ ms peer=ipv4:127.0.0.1:\d+ graph={info.id[:12]}\n"
        )
        server.wait_for_log(r'INFO GetGraph INVALID_ARGUMENT .* error="id is .*two.*lines.*"\n')
        server.wait_for_metric('calls_total{code="INVALID_ARGUMENT",method="GetGraph"}', 1)
        server.wait_for_metric('calls_total{code="OK",method="UploadGraph"}', 1)
        server.wait_for_metric('call_seconds_count{method="UploadGraph"}', 1)
        assert server.metric("graphs_cached") == 1
        assert server.metric("memory_cached_bytes") == info.memory_bytes > 0


def test_settings_from_the_environment_and_a_log_in_json():
    env = {"ODDPATH_LOG_JSON": 1, "ODDPATH_MAX_EDGES": 4, "ODDPATH_WORKERS": 7}
    with ServerProcess("--workers", 3, env=env) as server:
        caller = Caller(server.channel())
        graph_id = caller.upload(line(4)).id
        assert "--max-edges" in failure(lambda: caller.upload(SQUARE)).message
        assert server.stop() == 0
        events = [json.loads(each) for each in server.log().splitlines()]
    assert "3 workers" in events[0]["message"]
    assert not any("metrics" in event["message"] for event in events)
    calls = {event["code"]: event for event in events if event["message"] == "call"}
    assert (calls["OK"]["method"], calls["OK"]["graph"]) == ("UploadGraph", graph_id)
    assert "5 edges" in calls["RESOURCE_EXHAUSTED"]["error"]


@pytest.mark.parametrize("flag", ["--listen", "--metrics-listen"])
def test_a_port_in_use(flag):
    # With SO_REUSEPORT on both sides, which is gRPC's default, the two would share the port.
    with socket.create_server(("127.0.0.1", 0), reuse_port=not IS_WINDOWS) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        code, message = failed_start(flag, address, ODDPATH_LISTEN="127.0.0.1:0")
    assert code == 3
    assert f"can't listen on {address}: the port is in use" in message and flag in message


@pytest.mark.parametrize(
    ("option", "fault"),
    [(["--workers", 0], "--workers is 0"), (["--max-memory", "lots"], "'lots'")],
)
def test_a_bad_option(option, fault):
    code, message = failed_start("--listen", "127.0.0.1:0", *option)
    assert code == 2 and fault in message


@pytest.mark.parametrize(
    ("kind", "name", "value"),
    [
        (Limits, "queue", -1),
        (Limits, "max_message", 2**31),
        (Limits, "stall_timeout", float("nan")),
        (Settings, "grace", float("inf")),
        (Settings, "tls_key", "alone.key"),
        (Settings, "tls_client_ca", "alone.pem"),
    ],
)
def test_a_setting_out_of_range_is_named(kind, name, value):
    with pytest.raises(SettingsError, match=re.escape(f"--{name.replace('_', '-')} ")):
        kind(**{name: value})


def test_sigterm_lets_a_call_finish_and_takes_no_new_one():
    with ServerProcess(*METRICS, "--grace", 600) as server:
        caller, watcher = Caller(server.channel()), health_pb2_grpc.HealthStub(server.channel())
        server.wait_for_log("INFO serving")
        health = watcher.Watch(health_pb2.HealthCheckRequest(), timeout=60)
        assert next(health).status == health_pb2.HealthCheckResponse.SERVING
        with caller.uploading() as (upload, send):
            send(SQUARE)
            server.wait_for_metric("calls_admitted", 1)
            send_signal(server.process, STOP)
            assert next(health).status == health_pb2.HealthCheckResponse.NOT_SERVING
            newcomer = Caller(server.channel())
            assert newcomer.health() == newcomer.health(SERVICE.full_name) == "NOT_SERVING"
            assert newcomer.refused("ListGraphs")[:2] == ("UNAVAILABLE", "STOPPING")
            send(None)
            assert upload.result(60).info.num_edges == 5
        assert server.process.wait(60) == 0


def test_a_second_signal_cuts_the_grace_short():
    with ServerProcess(*METRICS, "--grace", 600) as server:
        with Caller(server.channel()).uploading() as (upload, send):
            send(SQUARE)
            server.wait_for_metric("calls_admitted", 1)
            send_signal(server.process)
            server.wait_for_log("stopping")
            send_signal(server.process)
            assert upload.exception(60).code() == grpc.StatusCode.UNAVAILABLE
        assert server.process.wait(60) == 0
        assert "Traceback" not in server.log()
