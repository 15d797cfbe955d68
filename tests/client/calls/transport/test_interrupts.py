"""Ctrl-C, wherever in a call it lands, ends that call and leaves the client fit for the next."""

import itertools
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from oddpath_client import Client, generate
from tests.support.relay import Stall
from tests.support.servers import shared_server
from tests.support.systems import interrupt_this_process

GRID = generate.grid(4, 4)
SEEDS = itertools.count(7000)
RPCS = ["GetGraph", "UploadGraph", "FindPath"]


@pytest.fixture(autouse=True)
def heed_ctrl_c():
    """A shell starts a background job with SIGINT ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def each_kind_of_call(client):
    return client.upload(generate.grid(2, 3, seed=next(SEEDS))).path(0, 0, timeout=120).cost


def ctrl_c_once_reached(stall):
    threading.Thread(target=lambda: stall.reached.wait(30) and interrupt_this_process()).start()


@pytest.mark.parametrize("rpc", RPCS)
def test_while_the_caller_waits(relay, rpc):
    relay.faults[rpc].append(stall := Stall())
    with Client(relay.address) as client:
        with pytest.raises(KeyboardInterrupt):
            ctrl_c_once_reached(stall)
            each_kind_of_call(client)
        assert stall.abandoned.wait(30)
        assert each_kind_of_call(client) == 0
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("rpc", RPCS)
def test_when_the_request_has_left_but_grpc_has_not_yet_returned_the_call(relay, rpc):
    def interrupted(*arguments, **options):
        # gRPC's own reference to the call keeps it alive, as this list does.
        calls.append(getattr(start, "future", start)(*arguments, **options))
        assert stall.reached.wait(30)
        signal.raise_signal(signal.SIGINT)
        return calls[0]

    interrupted.future, calls = interrupted, []
    relay.faults[rpc].append(stall := Stall())
    with Client(relay.address) as client:
        start, client._connection._rpcs[rpc] = client._connection._rpcs[rpc], interrupted
        with pytest.raises(KeyboardInterrupt):
            each_kind_of_call(client)
        assert stall.abandoned.wait(30)


def test_no_lock_of_grpc_stays_held():
    """Each round is interrupted just after it takes one more of gRPC's locks than the last."""

    def interrupt(frame, event, _):
        if event == "c_return" and frame.f_code is threading.Condition.__enter__.__code__:
            # A finaliser would swallow the interrupt.
            if frame.f_back.f_code.co_name != "__del__":
                taken.append(frame.f_locals["self"])
                if len(taken) == wanted:
                    signal.raise_signal(signal.SIGINT)

    def is_free(lock):
        return lock.acquire(timeout=30) and not lock.release()

    with Client(shared_server().address) as client, ThreadPoolExecutor(1) as other_thread:
        each_kind_of_call(client)
        for wanted in itertools.count(1):
            taken = []
            try:
                sys.setprofile(interrupt)
                each_kind_of_call(client)
            except KeyboardInterrupt:
                pass
            else:
                break
            finally:
                sys.setprofile(None)
            lock = taken[wanted - 1]
            if not other_thread.submit(is_free, lock).result():
                lock.release()  # or closing the client would hang
                pytest.fail(f"lock {wanted} is still held")
        assert 10 < len(taken) < wanted


def test_a_handler_that_does_not_raise_lets_the_call_go_on(relay):
    def until_handled(replies, context):
        interrupt_this_process()
        assert handled.wait(30)
        yield from replies

    def first_time(*_):
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        handled.set()

    handled = threading.Event()
    signal.signal(signal.SIGINT, first_time)
    relay.faults["FindPath"].append(until_handled)
    with Client(relay.address, retries=0) as client:
        assert client.inline(GRID).path(0, 0).cost == 0
    assert signal.getsignal(signal.SIGINT) == signal.SIG_IGN


def test_the_callers_own_code_is_interrupted_at_once_between_answers(relay):
    relay.faults["Scan"].append(stall := Stall(after=1))
    with Client(relay.address) as client:
        with pytest.raises(KeyboardInterrupt), client.upload(GRID).scan(0, 15) as scan:
            next(scan)
            signal.raise_signal(signal.SIGINT)
            pytest.fail("the interrupt was held back")
        assert stall.abandoned.wait(30)
