"""A loopback server with GEO's layout, E-utilities' search, and faults that a test can script.

    with Mirror(tmp_path / "mirror") as mirror:
        mirror.add_series("GSE1", metadata, values, cels={"GSM1": path})
        mirror.fail("GSM1.CEL.gz", 503, Cut(100))   # the third request succeeds
        client = GeoClient(mirror.url, Downloader(tmp_path / "cache"))

`mirror.root` also serves as a mirror in a plain folder.
"""

import gzip
import json
import re
import threading
import time
import zlib
from contextlib import suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, quote, unquote, urlsplit

from support.geo_text import annotation_text, matrix_text, soft_text

_FOLDERS = {"GSE": "series", "GSM": "samples", "GPL": "platforms", "GDS": "datasets"}


@dataclass
class Reply:
    """Answer with this in place of the file. A bare status number means the same."""

    status: int = 200
    body: bytes = b""
    headers: dict = field(default_factory=dict)


@dataclass
class Cut:
    """Promise the whole body, send `after` bytes, and hang up."""

    after: int


@dataclass
class Stall:
    """Send the headers and `after` bytes, then nothing until `seconds` pass or the mirror stops."""

    after: int = 0
    seconds: float = 60


@dataclass
class Delay:
    """Answer properly after a pause."""

    seconds: float


@dataclass
class Request:
    path: str
    query: dict
    headers: dict
    time: float
    status: int = 0


def folder_of(accession):
    return f"{_FOLDERS[accession[:3]]}/{re.sub(r'[0-9]{1,3}$', 'nnn', accession)}/{accession}"


def compress(content):
    return gzip.compress(content.encode() if isinstance(content, str) else content, 1, mtime=0)


class Mirror:
    def __init__(self, root, *, listings=True, ranges=True, etags=True, tls=None):
        self.root = Path(root)
        self.root.mkdir(parents=True, exist_ok=True)
        self.listings, self.ranges, self.etags = listings, ranges, etags
        self._tls = tls  # an ssl.SSLContext, to serve https
        self.requests = []
        self.most_at_once = 0
        self.handshakes_to_drop = 0
        self.series = {}  # platform -> the accessions that esearch lists
        self.stalled = threading.Event()  # set once a Stall has sent its bytes
        self._faults, self._active = [], 0
        self._lock, self._stopping = threading.Lock(), threading.Event()

    def __enter__(self):
        self._server = _Server(("127.0.0.1", 0), _Handler)
        self._server.mirror = self
        self._server.daemon_threads = False  # so that closing waits for the handlers
        self._thread = threading.Thread(target=self._server.serve_forever, args=(0.01,))
        self._thread.start()
        origin = f"{'https' if self._tls else 'http'}://127.0.0.1:{self._server.server_port}"
        self.url, self.eutils_url = f"{origin}/geo", f"{origin}/entrez/eutils"
        return self

    def __exit__(self, *_):
        self._stopping.set()
        self._server.shutdown()
        self._server.server_close()
        self._thread.join()

    def fail(self, ending, *faults, forever=False):
        """Meet the next requests whose path has this ending with `faults`, one each.

        A fault is a status, Reply, Cut, Stall, Delay, or None for a proper answer; or a function
        from the Request to one of those. With `forever`, the last one repeats.
        """
        self._faults.append((ending, list(faults), forever))

    def heal(self):
        self._faults.clear()

    def asked(self, ending=""):
        return [request for request in self.requests if request.path.endswith(ending)]

    def add_file(self, place, content):
        """Serve bytes, or a copy of a file, at `place` below the root. Returns the URL."""
        path = self.root / place
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.read_bytes() if isinstance(content, Path) else content)
        return f"{self.url}/{quote(place)}"

    def add_series(
        self, accession, metadata, values=None, *, cels=None, platform="GPL96", series=None,
        matrix=True, soft=False, parts=1, tables=None,
    ):  # fmt: skip
        """Publish a series.

        `metadata` is indexed by GSM. Its standard columns (title, source_name, description,
        platform_id, the protocols) become attributes, and the others characteristics. `values`
        is probe sets x samples. `cels` maps a sample to a path or bytes, served gzipped as
        GSM.CEL.gz, or to None for a file that is named but absent. `series` sets fields such as
        title and summary, and `tables` maps titles to series-level tables for the SOFT file.
        """
        metadata = metadata.copy()
        if "platform_id" not in metadata:
            metadata["platform_id"] = platform
        if "supplementary_file" not in metadata:
            metadata["supplementary_file"] = "NONE"
        for sample, cel in (cels or {}).items():
            place = f"{folder_of(sample)}/suppl/{sample}.CEL.gz"
            metadata.loc[sample, "supplementary_file"] = f"ftp://ftp.example.invalid/geo/{place}"
            if cel is not None:
                content = cel.read_bytes() if isinstance(cel, Path) else cel
                self.add_file(place, content if content[:2] == b"\x1f\x8b" else compress(content))
        platforms = list(dict.fromkeys(metadata["platform_id"]))
        about = {"title": f"Series {accession}", "geo_accession": accession, **(series or {})}
        about |= {"sample_id": " ".join(metadata.index), "platform_id": platforms}
        folder = folder_of(accession)
        for own in platforms:
            if accession not in self.series.setdefault(own, []):
                self.series[own].append(accession)
            prefix = accession if len(platforms) == 1 else f"{accession}-{own}"
            rows = metadata[metadata["platform_id"] == own]
            for part in range(parts if matrix else 0):
                name = f"{prefix}_series_matrix{f'-{part + 1}' if parts > 1 else ''}.txt.gz"
                some = rows.iloc[part * len(rows) // parts : (part + 1) * len(rows) // parts]
                self.add_file(f"{folder}/matrix/{name}", compress(matrix_text(about, some, values)))
        if soft:
            text = soft_text(about, metadata, values, tables or {})
            self.add_file(f"{folder}/soft/{accession}_family.soft.gz", compress(text))

    def add_annotation(self, annotation, platform="GPL96"):
        """Publish a .annot file: a path, or a frame of probe_set, gene and maybe entrez, title."""
        if not isinstance(annotation, Path):
            annotation = compress(annotation_text(annotation, platform))
        return self.add_file(f"{folder_of(platform)}/annot/{platform}.annot.gz", annotation)

    def _next_fault(self, request):
        for ending, faults, forever in self._faults:
            if faults and request.path.endswith(ending):
                fault = faults[0] if forever and len(faults) == 1 else faults.pop(0)
                return fault(request) if callable(fault) else fault
        return None

    def _answer(self, request):
        if request.path == "/entrez/eutils/esearch.fcgi":
            return self._search(request.query)
        path = (self.root / request.path.removeprefix("/geo/")).resolve()
        if not path.is_relative_to(self.root.resolve()):
            return Reply(404)
        if path.is_dir() and self.listings:
            links = (f'<a href="{quote(entry.name)}">{entry.name}</a>' for entry in path.iterdir())
            page = f'<html><pre><a href="/geo/">Parent Directory</a>{"".join(links)}</pre></html>'
            return Reply(200, page.encode())
        if not path.is_file():
            return Reply(404, b"<html>Not found</html>")
        body = path.read_bytes()
        tag = f'"{zlib.crc32(body):x}"'
        headers = {"ETag": tag} if self.etags else {}
        wanted = re.fullmatch(r"bytes=(\d+)-", request.headers.get("Range", ""))
        if not (wanted and self.ranges and request.headers.get("If-Range", tag) == tag):
            return Reply(200, body, headers)
        if (start := int(wanted[1])) >= len(body):
            return Reply(416, b"", {"Content-Range": f"bytes */{len(body)}"})
        headers["Content-Range"] = f"bytes {start}-{len(body) - 1}/{len(body)}"
        return Reply(206, body[start:], headers)

    def _search(self, query):
        found = self.series.get(query.get("term", "").partition("[")[0], [])
        uids = sorted((str(200_000_000 + int(series[3:])) for series in found), reverse=True)
        start = int(query.get("retstart", 0))
        page = uids[start : start + int(query.get("retmax", 20))]
        result = {"esearchresult": {"count": str(len(uids)), "idlist": page}}
        return Reply(200, json.dumps(result).encode())


class _Server(ThreadingHTTPServer):
    def get_request(self):
        connection, client = super().get_request()
        if self.mirror.handshakes_to_drop:
            self.mirror.handshakes_to_drop -= 1
            with connection:
                connection.recv(65536)
            raise ConnectionAbortedError  # which makes the server pass on to the next client
        if self.mirror._tls:
            connection = self.mirror._tls.wrap_socket(connection, server_side=True)
        return connection, client


class _Handler(BaseHTTPRequestHandler):
    timeout = 10

    def log_message(self, *_):
        pass

    def do_GET(self):
        mirror, target = self.server.mirror, urlsplit(self.path)
        query = dict(parse_qsl(target.query))
        request = Request(unquote(target.path), query, dict(self.headers), time.monotonic())
        with mirror._lock:
            mirror.requests.append(request)
            fault = mirror._next_fault(request)
            mirror._active += 1
            mirror.most_at_once = max(mirror.most_at_once, mirror._active)
        if isinstance(fault, Delay):
            mirror._stopping.wait(fault.seconds)
        fault = Reply(fault) if isinstance(fault, int) else fault
        reply = fault if isinstance(fault, Reply) else mirror._answer(request)
        request.status = reply.status
        with mirror._lock:
            mirror._active -= 1  # before the reply, since the client's next request may beat us
        with suppress(ConnectionError):
            self.send_response(reply.status)
            for name, value in ({"Content-Length": len(reply.body)} | reply.headers).items():
                if value is not None:
                    self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(reply.body[: getattr(fault, "after", None)])
        if isinstance(fault, Stall):
            mirror.stalled.set()
            mirror._stopping.wait(fault.seconds)
