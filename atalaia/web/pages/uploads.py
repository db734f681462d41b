"""Uploaded files. They hold exact positions, so they wait in memory, and not for long."""

import secrets
import threading
from dataclasses import dataclass, field
from typing import Any

from atalaia.core.errors import InputError, NotFoundError
from atalaia.core.messages import Message
from atalaia.ingest.files.held import HeldFile, upload_name
from atalaia.ingest.reading import in_city_folder
from atalaia.settings import DEFAULT_SOURCE
from atalaia.store import uploads as stored_uploads
from atalaia.web.pages.background import Background, failure
from atalaia.web.pages.reading_form import reading_of
from atalaia.workflows.city import City
from atalaia.workflows.imports import Imported, ImportJob

MOST_BYTES = 60 * 10**6
_MOST_WAITING, _KEPT_S, _PATIENCE_S = 4, 1800, 4


@dataclass
class Upload:
    """`found` is the outcome of the last reading. `stored` is false if that was only a check."""

    who: str
    name: str
    kind: str
    content: bytes
    options: dict[str, Any] = field(default_factory=dict)
    found: Imported | None = None
    error: str = ""
    stored: bool = False
    busy: bool = False


class Uploads:
    def __init__(self, city: City) -> None:
        self._city = city
        self._background = Background()
        self._waiting: dict[str, Upload] = {}
        self._lock = threading.Lock()

    def add(self, who: str, name: str, kind: str, content: bytes) -> str:
        """Keep a file, and return its token. It replaces any that the same person left waiting."""
        name = upload_name(name)
        with self._lock:
            self._waiting = {
                t: one for t, one in self._waiting.items() if one.who != who or one.busy
            }
            if sum(bool(one.content) for one in self._waiting.values()) >= _MOST_WAITING:
                raise InputError(
                    Message(
                        "pages.files_waiting",
                        "Several files are waiting to be confirmed. Try again later.",
                    )
                )
            self._waiting[token := secrets.token_hex(8)] = Upload(who, name, kind, content)
        expiry = threading.Timer(_KEPT_S, self.discard, [token])
        expiry.daemon = True
        expiry.start()
        return token

    def find(self, token: str, who: str) -> Upload:
        if (upload := self._waiting.get(token)) is None or upload.who != who:
            raise NotFoundError(
                Message("pages.upload_expired", "That file is no longer waiting. Upload it again.")
            )
        return upload

    def discard(self, token: str) -> None:
        with self._lock:
            self._waiting.pop(token, None)

    def read(self, upload: Upload, options: dict[str, Any] | None) -> None:
        """Check the file with these options. With None, store it with the options last checked."""
        with self._lock:
            if upload.busy or upload.stored or (options is None and upload.found is None):
                return
            upload.busy = True
            if options is not None:
                upload.options = options
        done = threading.Event()

        def job() -> None:
            try:
                upload.found = self._load(upload, dry_run=options is not None)
                upload.error = ""
                if options is None:
                    upload.stored, upload.content = True, b""
            except Exception as error:
                upload.found, upload.error = None, failure(error)
            upload.busy = False
            done.set()

        self._background.submit(job)
        done.wait(_PATIENCE_S)

    def _load(self, upload: Upload, dry_run: bool) -> Imported:
        options = dict(upload.options)
        source = options.pop("source", None) or DEFAULT_SOURCE
        syndrome = options.pop("syndrome", None)
        city, file = self._city.snapshot(), HeldFile(upload.name, upload.content)
        with city.database.connect() as connection:
            reading = in_city_folder(reading_of(options), city.home.folder)
            job = ImportJob(city, connection, file, dry_run, reading, None, upload.who)
            with connection.transaction():
                found = job.load(upload.kind, source, syndrome)
                if not dry_run:
                    stored_uploads.add_upload(
                        connection,
                        upload.who,
                        upload.name,
                        upload.kind,
                        found.balance,
                        found.refusals,
                        found.load,
                    )
            return found
