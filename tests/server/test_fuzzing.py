"""No request crashes or hangs the server, or gets a code that blames it.

For a long run: ODDPATH_CASES=50000 NUMBA_BOUNDSCHECK=1 pytest -s tests/server/test_fuzzing.py
"""

import math
import re
from collections import Counter, deque

import grpc

from oddpath.v1 import results_pb2
from tests.support.calls import SERVICE, Caller, message_type
from tests.support.fuzzing import random_case
from tests.support.graphs import seeds

REFUSALS = {"INVALID_ARGUMENT", "FAILED_PRECONDITION", "NOT_FOUND", "RESOURCE_EXHAUSTED"}
GAVE_UP = {"DEADLINE_EXCEEDED", "CANCELLED"}
HUNG_SECONDS = 120


def is_sound(message):
    """Whether each outcome in a reply is consistent in itself."""
    if isinstance(message, results_pb2.Outcome):
        if message.status in (results_pb2.STATUS_OPTIMAL, results_pb2.STATUS_FEASIBLE):
            return message.HasField("cost") and 0 <= message.lower_bound <= message.cost < math.inf
        return message.status != results_pb2.STATUS_UNSPECIFIED and not message.HasField("cost")
    return all(
        is_sound(inner)
        for field, value in message.ListFields()
        if field.message_type is not None
        for inner in (value if field.is_repeated else [value])
    )


def test_malformed_and_extreme_requests(warm_server):
    channel = warm_server.channel()
    stored, codes, faults = deque(maxlen=12), Counter(), []
    for seed in seeds(750):
        rpc, messages, impatient = random_case(seed, stored)
        response_type = message_type(rpc, "Response")
        send = channel.stream_stream(f"/{SERVICE.full_name}/{rpc}", None, response_type.FromString)
        try:
            reply = list(send(iter(messages), timeout=0.002 if impatient else HUNG_SECONDS))
        except grpc.RpcError as error:
            code = error.code().name
            if code not in REFUSALS and not (impatient and code in GAVE_UP):
                faults.append(f"seed {seed}, {rpc}: {code} {error.details()}")
            assert warm_server.process.poll() is None, f"seed {seed} crashed the server"
        else:
            code = "OK"
            if not all(map(is_sound, reply)):
                faults.append(f"seed {seed}, {rpc}: {reply}")
            if rpc == "UploadGraph" and not impatient:
                stored.append(reply[0].info)
            elif rpc == "DeleteGraph" and len(stored) > 6:
                stored.popleft()
        codes[rpc, code] += 1
    print(*sorted(codes.items()), *faults, sep="\n")
    assert faults == []
    assert all(
        codes[rpc, "OK"] and codes[rpc, "INVALID_ARGUMENT"] for rpc in SERVICE.methods_by_name
    )
    assert Caller(channel).health() == "SERVING"
    log = warm_server.log().removeprefix(warm_server.log_when_healthy)
    # Nothing but calls: no traceback, no warning, and no kernel that the warm-up missed.
    assert re.findall(r"^(?!\S+ INFO ).+", log, re.MULTILINE) == []
