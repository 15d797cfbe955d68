"""The errors that the client raises, the same whether the server is embedded or remote."""


class OddpathError(Exception):
    """Base of every error raised here. An instance with no solution is a result, not an error."""


class InvalidInputError(OddpathError, ValueError):
    """A bad graph or argument. `field` names it, where one is at fault."""

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


class FormatError(InvalidInputError):
    """A file that can't be read or written. The message names the file, the line and the cause."""


class UnsupportedError(InvalidInputError):
    """A question that can't be put to this kind of graph, such as an odd path on a directed one."""


class GraphNotFoundError(OddpathError, LookupError):
    """The server holds no graph with that id."""


class LimitError(OddpathError):
    """The request is larger than the server's limits allow."""


class MissingExtraError(OddpathError, ModuleNotFoundError):
    """The light client lacks a library for this. The message has the command that installs it."""


class ServerError(OddpathError):
    """The server failed, or could not take the call."""


class UnavailableError(ServerError):
    """The server, or the cluster behind it, can't be reached."""


class BusyError(ServerError):
    """The server's queue is full. The same call may succeed later."""


class AuthenticationError(ServerError):
    """The server refused the token."""


class DeadlineError(ServerError, TimeoutError):
    """The deadline passed, or the call was cancelled, before there was an answer."""


class DataLossError(ServerError):
    """The server's stored copy of the graph is damaged."""
