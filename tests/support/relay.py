"""A gRPC proxy on loopback that records the calls to a real server, and can make them fail."""

import threading
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor

import grpc
from google.protobuf.any_pb2 import Any
from google.rpc import error_details_pb2, status_pb2
from grpc_status import rpc_status

from tests.support.calls import message_type


class Relay(grpc.GenericRpcHandler):
    """`faults[rpc]` lists what happens to the next calls: each `fault(replies, context)`."""

    def __init__(self, address):
        self.calls = []
        self.faults = defaultdict(list)
        self._upstream = grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)])
        self._server = grpc.server(ThreadPoolExecutor(32), [self])
        self.address = f"127.0.0.1:{self._server.add_insecure_port('127.0.0.1:0')}"
        self._server.start()

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self._server.stop(None).wait()
        self._upstream.close()

    def requests(self, rpc):
        """The first message of each call of `rpc`, serialised."""
        return [messages[0] for name, messages in self.calls if name == rpc]

    def service(self, details):
        rpc = details.method.rpartition("/")[2]

        def relay(requests, context):
            messages = list(requests)
            self.calls.append((rpc, messages))

            def replies():
                try:
                    yield from self._upstream.stream_stream(details.method)(iter(messages))
                except grpc.RpcError as error:
                    context.set_trailing_metadata(error.trailing_metadata())
                    context.abort(error.code(), error.details())

            faults = self.faults[rpc]
            if faults:
                # Progress comes only when the server is slow, and would upset a fault's count.
                answers = (reply for reply in replies() if not _is_progress(rpc, reply))
                yield from faults.pop(0)(answers, context)
            else:
                yield from replies()

        return grpc.stream_stream_rpc_method_handler(relay)


def _is_progress(rpc, reply):
    message = message_type(rpc, "Response").FromString(reply)
    return [field.name for field, _ in message.ListFields()] == ["progress"]


def breaks(after=0, code=grpc.StatusCode.UNAVAILABLE):
    def fault(replies, context):
        for _ in range(after):
            yield next(replies)
        context.abort(code, "broken on purpose")

    return fault


def refuses(code, reason, retry=False):
    def fault(replies, context):
        details = [error_details_pb2.ErrorInfo(reason=reason, domain="oddpath")]
        if retry:
            details.append(error_details_pb2.RetryInfo(retry_delay={"nanos": 1_000_000}))
        status = status_pb2.Status(code=code.value[0], message=reason)
        for detail in details:
            status.details.append(Any())
            status.details[-1].Pack(detail)
        context.abort_with_status(rpc_status.to_status(status))

    return fault


class Stall:
    """A fault that passes on `after` replies, and then waits for the caller to give up."""

    def __init__(self, after=0):
        self.after = after
        self.reached = threading.Event()
        self.abandoned = threading.Event()

    def __call__(self, replies, context):
        context.add_callback(self.abandoned.set)
        for _ in range(self.after):
            yield next(replies)
        self.reached.set()
        self.abandoned.wait(60)
