"""Telling a dropped TLS connection from a certificate that this machine does not trust."""

import os
import ssl
from pathlib import Path

from prodselect.geo.errors import UnavailableError

_BUNDLE_VARIABLES = ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE")  # in the order that requests looks


def ssl_cause(error: BaseException) -> ssl.SSLError | None:
    """The error of Python's ssl module that requests and urllib3 have wrapped."""
    if isinstance(error, ssl.SSLError):
        return error
    inner = (getattr(error, "reason", None), *error.args)
    causes = (ssl_cause(item) for item in inner if isinstance(item, BaseException))
    return next(filter(None, causes), None)


def was_dropped(cause: ssl.SSLError | None) -> bool:
    return isinstance(cause, ssl.SSLEOFError | ssl.SSLZeroReturnError | ssl.SSLSyscallError)


def why_untrusted(cause: ssl.SSLCertVerificationError) -> str:
    if name := _bundle_variable():
        advice = f"check that {name} ({os.environ[name]}) holds the issuer's certificate"
    else:
        advice = "behind a proxy that inspects it, set REQUESTS_CA_BUNDLE"
    return f"TLS failed ({cause.verify_message}); {advice}"


def check_bundle() -> None:
    """Raise if the environment names certificates that cannot be loaded."""
    name = _bundle_variable()
    if not name or Path(bundle := os.environ[name]).is_dir():
        return
    try:
        ssl.create_default_context(cafile=bundle)
    except OSError as error:
        cause = "it holds no certificate" if isinstance(error, ssl.SSLError) else error.strerror
        raise UnavailableError(
            f"The environment variable {name} names {bundle}, which cannot be used: {cause}. "
            "Set it to a PEM file of certificates, or unset it."
        ) from None


def _bundle_variable() -> str | None:
    return next((name for name in _BUNDLE_VARIABLES if os.environ.get(name)), None)
