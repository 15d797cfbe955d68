"""Why a server does not start, or does not answer a call."""

import enum


class SettingsError(ValueError):
    """Settings that are out of range, unreadable or unsafe."""


class StartError(Exception):
    """Good settings that this machine can't honour, such as a port that is in use."""


class ClusterError(Exception):
    """The Dask cluster can't be reached or used."""


class Reason(enum.Enum):
    """The `reason` of an error's ErrorInfo. Callers switch on these names, so they never change."""

    INVALID_FIELD = enum.auto()
    UNSUPPORTED = enum.auto()
    GRAPH_NOT_FOUND = enum.auto()
    GRAPH_DAMAGED = enum.auto()
    LIMIT_EXCEEDED = enum.auto()
    DISK_FULL = enum.auto()
    BUSY = enum.auto()
    BAD_TOKEN = enum.auto()
    STOPPING = enum.auto()
    STORAGE_FAILED = enum.auto()
    CLUSTER_FAILED = enum.auto()
    DEADLINE = enum.auto()
    CANCELLED = enum.auto()
    INTERNAL = enum.auto()
    STALLED = enum.auto()


class Refusal(Exception):
    """Ends a call with an error. `field` names the part of the request that is at fault."""

    def __init__(self, reason: Reason, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.reason = reason
        self.field = field


def invalid(field: str, message: str) -> Refusal:
    return Refusal(Reason.INVALID_FIELD, message, field)
