"""One HTTP GET, repeated for as long as its way of failing deserves.

urllib3's own retries end once the headers arrive, but GEO's transfers mostly break in the body,
so the loop is here and covers both.
"""

import logging
import random
import ssl
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar
from urllib.parse import urljoin, urlsplit

import requests
import urllib3

from prodselect import __version__
from prodselect.geo.addresses import is_loopback, public_address
from prodselect.geo.errors import (
    AbsentError,
    CorruptError,
    ForbiddenError,
    ServerError,
    UnavailableError,
)
from prodselect.geo.tls import check_bundle, ssl_cause, was_dropped, why_untrusted
from prodselect.storage.compression import MEGABYTE

T = TypeVar("T")
logger = logging.getLogger(__name__)

_LONGEST_BACKOFF = 60
_LONGEST_RETRY_AFTER = 300
_CONNECT_TIMEOUT = 10
_MOST_RESUMES = 200


class RetryableError(Exception):
    """A failed attempt that another may mend. `advanced` means that it gained new bytes."""

    def __init__(self, reason: str, kind: str = "server", retry_after: float = 0) -> None:
        super().__init__(reason)
        self.kind, self.retry_after, self.advanced = kind, retry_after, False


def body_chunks(response: requests.Response) -> Iterator[bytes]:
    """The body as it arrives, undecoded: some servers label a .gz file as gzip-encoded."""
    try:
        # urllib3 2 raises when a body is shorter than its Content-Length.
        while chunk := response.raw.read1(MEGABYTE, decode_content=False):
            yield chunk
    except urllib3.exceptions.ReadTimeoutError:
        raise RetryableError("the transfer stalled") from None
    except urllib3.exceptions.HTTPError:
        raise RetryableError("the transfer was cut short") from None


def small_body(response: requests.Response, limit: int = 16 * MEGABYTE) -> bytes:
    body = bytearray()
    for chunk in body_chunks(response):
        body += chunk
        if len(body) > limit:
            raise CorruptError(
                f"{public_address(response.url)} sent more than {limit // MEGABYTE} MB where a "
                "short list was expected. Check the address."
            )
    return bytes(body)


class Transport:
    """GET with `timeout` seconds of silence allowed and waits that double from `backoff`."""

    def __init__(self, timeout: float, retries: int, backoff: float, least_wait: float = 0) -> None:
        self.timeout, self.retries, self.backoff = timeout, retries, backoff
        self._least_wait = least_wait
        self._reached: set[str] = set()

    def get(
        self,
        url: str,
        receive: Callable[[requests.Response], T],
        *,
        headers: Callable[[], Mapping[str, str]] = dict,
        params: Mapping[str, Any] | None = None,
        guess: bool = False,
        same_host: bool = False,
    ) -> T:
        """Return `receive(response)`. A `guess` is given up at its first 403 or 404."""
        address, host = public_address(url), urlsplit(url).netloc
        failures: Counter[str] = Counter()
        resumes = 0
        while True:
            try:
                with (
                    requests.Session() as session,
                    self._send(session, url, headers(), params, same_host) as response,
                ):
                    self._reached.add(host)
                    _check_status(response, address)
                    return receive(response)
            except RetryableError as failure:
                if failure.advanced and self.retries and resumes < _MOST_RESUMES:
                    resumes += 1
                    failures.clear()
                failures[failure.kind] += 1
                count = failures[failure.kind]
                if count > self._allowed_failures(failure.kind, guess, host in self._reached):
                    raise _final_error(failure, address, failures.total()) from None
                wait = max(self._wait(failure, count), self._least_wait)
                level = logging.INFO if failure.kind == "absent" else logging.WARNING
                logger.log(level, "%s: %s; trying again in %.1f s", address, failure, wait)
                time.sleep(wait)

    def _allowed_failures(self, kind: str, guess: bool, reached: bool) -> int:
        most = {
            "absent": 0 if guess else 2,
            "forbidden": 0 if guess else 3,
            # A host that has never answered means no network; one that has may be back soon.
            "unreachable": self.retries if reached else 1,
        }
        if kind == "restart":  # a stale partial file is no fault of the server's
            return self.retries + 1
        return min(self.retries, most.get(kind, self.retries))

    def _wait(self, failure: RetryableError, count: int) -> float:
        first = self.backoff / 5 if failure.kind == "absent" else self.backoff
        backoff = min(first * 2.0 ** min(count - 1, 30), _LONGEST_BACKOFF)
        # Jitter keeps jobs that were turned away together from returning together.
        return failure.retry_after + backoff * random.SystemRandom().uniform(0.75, 1.25)

    def _send(
        self,
        session: requests.Session,
        url: str,
        headers: Mapping[str, str],
        params: Mapping[str, Any] | None,
        same_host: bool,
    ) -> requests.Response:
        # The libraries' messages quote the query, which may hold a key, so none is passed on.
        session.max_redirects = 10
        try:
            return session.get(
                url,
                params=params,
                headers={
                    "User-Agent": f"prodselect/{__version__}",
                    "Accept-Encoding": "identity",
                    **headers,
                },
                # A proxy cannot reach this machine's loopback.
                proxies={"no_proxy": urlsplit(url).hostname or ""} if is_loopback(url) else None,
                stream=True,
                timeout=(min(self.timeout, _CONNECT_TIMEOUT), self.timeout),
                hooks={"response": lambda response, **_: _check_redirect(response, same_host)},
            )
        except UnavailableError:  # from the hook, and also a ValueError
            raise
        except requests.exceptions.SSLError as error:
            check_bundle()
            raise _tls_failure(ssl_cause(error)) from None
        except requests.ConnectionError as error:
            cause = error.args[0] if error.args else None
            if isinstance(cause, urllib3.exceptions.MaxRetryError):
                raise RetryableError(_why_unreachable(cause.reason), "unreachable") from None
            raise RetryableError("the server dropped the connection") from None
        except requests.Timeout:
            raise RetryableError(f"no answer within {self.timeout:g} s") from None
        except (OSError, urllib3.exceptions.HTTPError, ValueError) as error:
            if not isinstance(error, requests.RequestException):
                check_bundle()  # requests raises a bare OSError if the file is missing
            raise UnavailableError(
                f"{public_address(url)} cannot be requested ({type(error).__name__}). "
                "Check the address and any proxy settings."
            ) from None


def _tls_failure(cause: ssl.SSLError | None) -> RetryableError:
    if isinstance(cause, ssl.SSLCertVerificationError):
        return RetryableError(why_untrusted(cause), "unreachable")
    if was_dropped(cause):
        return RetryableError("the server dropped the connection during the TLS handshake")
    return RetryableError(
        f"the TLS handshake failed ({getattr(cause, 'reason', 'no reason')})", "tls"
    )


def _why_unreachable(cause: Exception | None) -> str:
    if isinstance(cause, urllib3.exceptions.NameResolutionError):
        return "the host name does not resolve"
    if isinstance(cause, urllib3.exceptions.ProxyError):
        return "the proxy did not connect"
    return "the connection was refused or timed out"


def _check_redirect(response: requests.Response, same_host: bool) -> None:
    if not response.is_redirect:
        return
    response.close()  # or requests would read its body, however long
    origin = urlsplit(response.url)
    target = urlsplit(urljoin(response.url, response.headers["Location"]))
    moved = (target.hostname, target.port) != (origin.hostname, origin.port)
    if target.scheme not in ("https", origin.scheme) or (same_host and moved):
        raise UnavailableError(
            f"{public_address(response.url)} redirects to {target.scheme}://{target.hostname}, "
            "which is another server or unencrypted. If you trust it, configure it as the address."
        )


def _check_status(response: requests.Response, address: str) -> None:
    # Error bodies are never read: NCBI's 429 repeats the caller's key or IP address.
    status = response.status_code
    if status == 200 or (status in (206, 416) and "Range" in response.request.headers):
        return
    reason = f"HTTP status {status}"
    if status in (404, 410):
        raise RetryableError(reason, "absent")
    if status not in (403, 408, 425, 429) and status < 500:
        raise UnavailableError(
            f"{address} was answered with {reason}. Check the address, and any password or key."
        )
    try:
        pause = urllib3.Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    except (urllib3.exceptions.InvalidHeader, ValueError, OverflowError):
        pause = 0
    if pause > _LONGEST_RETRY_AFTER:
        raise UnavailableError(
            f"{address} was answered with {reason} and a request to wait {pause / 60:,.0f} "
            "minutes. Run again after that."
        )
    raise RetryableError(reason, "forbidden" if status == 403 else "server", pause)


def _final_error(failure: RetryableError, address: str, attempts: int) -> Exception:
    if failure.kind == "absent":
        return AbsentError(f"{address} does not exist ({failure}).", "Check the name or accession.")
    if failure.kind == "forbidden":
        return ForbiddenError(
            f"{address} is forbidden ({failure}).",
            "It is absent or private, or the server is turning this machine away for now. "
            "Check the accession, or try again later.",
            failure.retry_after,
        )
    if failure.kind in ("unreachable", "tls"):
        return UnavailableError(
            f"Cannot reach {address}: {failure}. Check the network; without one, fill the cache "
            "on another machine or use a local mirror."
        )
    return ServerError(
        f"{address} still failed at attempt {attempts}: {failure}.",
        "Run again later; finished and partial downloads are kept.",
        failure.retry_after,
    )
