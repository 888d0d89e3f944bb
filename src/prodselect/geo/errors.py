"""Failures that stop a run, those that concern a single record, and those that may pass."""

from prodselect.core.errors import InputError


class UnavailableError(InputError):
    """The network, the server or the cache is out of order. Nothing is known about the record."""


class ChallengeError(UnavailableError):
    """The server sent a web page, such as a CAPTCHA or a proxy's login form, for a file."""


class RefusedError(InputError):
    """The server did not hand over a file, and may yet. This says nothing about the file."""

    cause = "the server refused it"

    def __init__(self, fact: str, remedy: str = "", retry_after: float = 0) -> None:
        super().__init__(f"{fact} {remedy}".strip())
        self.fact, self.retry_after = fact, retry_after


class ServerError(RefusedError, UnavailableError):
    """The server is reachable, but kept failing on this one file."""

    cause = "the server kept failing"


class RecordError(InputError):
    """This record or file cannot be used, though others may be fine."""


class MissingError(RecordError):
    """The record or file is unknown, private, withdrawn or forbidden."""

    cause = "it is missing"


class OtherPlatformError(MissingError):
    """The file has nothing of the platform that was asked for."""


class CorruptError(RecordError):
    """The file is damaged, too large, or not in the expected format."""

    cause = "it is damaged"


class AbsentError(RefusedError, MissingError):
    """The server says that it has no such file, which GEO also says in passing."""

    cause = MissingError.cause


class UnknownRecordError(AbsentError):
    """The server shows no trace of a series or dataset."""


class ForbiddenError(RefusedError, MissingError):
    """The server answered 403."""


class DamagedTransferError(RefusedError, CorruptError):
    """The bytes are damaged, and nothing shows that the server's own copy is."""

    cause = "it arrived damaged"
