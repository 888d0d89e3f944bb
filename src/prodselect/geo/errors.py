"""Two kinds of failure: those that stop a run, and those that concern a single record."""

from prodselect.errors import InputError


class UnavailableError(InputError):
    """The network, the server or the cache is out of order. Nothing is known about the record."""


class ChallengeError(UnavailableError):
    """The server sent a web page, such as a CAPTCHA or a proxy's login form, for a file."""


class ServerError(UnavailableError):
    """The server is reachable, but kept failing on this one file."""

    cause = "the server kept failing"


class RecordError(InputError):
    """This record or file cannot be used, though others may be fine."""


class MissingError(RecordError):
    """The record or file is unknown, private, withdrawn or forbidden."""

    cause = "it is missing"


class CorruptError(RecordError):
    """The file is damaged, too large, or not in the expected format."""

    cause = "it is damaged"
