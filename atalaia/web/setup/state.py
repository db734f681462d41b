"""A set-up in progress: who may do it, how far it has come, and how it ends."""

import hmac
import secrets
import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from atalaia.settings.home import Home
from atalaia.web.pages.background import failure
from atalaia.workflows.guided.creation import FirstAccount, create_city
from atalaia.workflows.guided.draft import Draft

SETUP_COOKIE = "atalaia_setup"
STEPS = ("areas", "residents", "cases", "units", "analyses", "privacy", "account")
# An export holds exact positions, so a set-up that is left alone does not keep it for long.
_EXPORT_KEPT_S = 2 * 3600


def is_same(given: str | None, secret: str | None) -> bool:
    if not given or not secret:
        return False
    return hmac.compare_digest(given.encode("utf-8", "replace"), secret.encode())


@dataclass(frozen=True)
class Welcome:
    """The browser that has the set-up's `cookie` is given this `session` by the city's pages."""

    cookie: str = field(repr=False)
    session: str = field(repr=False)


class SetUp:
    """One request at a time may use it, under `lock`.

    `options` has what was entered on how to read each step's file. `error` says why the city
    could not be created.
    """

    def __init__(self, home: Home, language: str) -> None:
        self.home, self.language = home, language
        self.link_token: str | None = secrets.token_urlsafe(32)
        self.cookie, self.csrf = secrets.token_urlsafe(32), secrets.token_urlsafe(32)
        self.lock = threading.Lock()
        self.draft: Draft | None = None
        self.confirmed: set[str] = set()
        self.options: dict[str, dict[str, str | None]] = {}
        self.key_downloaded = False
        self.is_creating = False
        self.error: str | None = None
        self.welcome: Welcome | None = None
        self.on_created: Callable[[], None] = lambda: None
        self._expiry: threading.Timer | None = None

    def use_link(self, token: str) -> bool:
        """True once, for the link's token."""
        with self.lock:
            if valid := is_same(token, self.link_token):
                self.link_token = None
            return valid

    @property
    def open_steps(self) -> tuple[str, ...]:
        """The steps up to the first that has not been confirmed."""
        first = next(at for at, one in enumerate(STEPS) if one not in self.confirmed)
        return STEPS[: first + 1]

    def keep_export(self) -> None:
        """Start the export's time afresh."""
        self.stop_timer()
        self._expiry = threading.Timer(_EXPORT_KEPT_S, self.drop_export)
        self._expiry.daemon = True
        self._expiry.start()

    def stop_timer(self) -> None:
        if self._expiry:
            self._expiry.cancel()

    def drop_export(self) -> None:
        with self.lock:
            if self.draft and not self.is_creating:
                self.draft.set_export(None)
                self.confirmed -= {"cases", "analyses"}

    def create(self, draft: Draft, account: FirstAccount, language: str) -> None:
        """Start creating the city. If that fails, the draft stays for another try."""

        def work() -> None:
            try:
                session = create_city(self.home, draft, account, language)
            except Exception as error:
                self.error, self.is_creating = failure(error), False
                return
            self.draft, self.welcome = None, Welcome(self.cookie, session)
            self.on_created()

        self.error, self.is_creating = None, True
        threading.Thread(target=work, name="set-up", daemon=True).start()
