"""The API, the pages and the nightly schedule, in one process."""

import gc
import socket
from collections.abc import Callable

import uvicorn

from atalaia.core.errors import AtalaiaError
from atalaia.core.language import DEFAULT_LANGUAGE, speaking
from atalaia.core.messages import Message
from atalaia.settings.home import Folder, Home
from atalaia.web.pages.app import create_site
from atalaia.workflows.alerts.watch import watching
from atalaia.workflows.city import open_city
from atalaia.workflows.night.schedule import Schedule
from atalaia.workflows.steady import noticing_changes


def serve(
    home: Folder = None,
    *,
    host: str = "127.0.0.1",
    port: int = 8000,
    on_ready: Callable[[str], None] | None = None,
) -> None:
    """Serve until interrupted. `on_ready` is given the address; port 0 takes any free port."""
    with open_city(Home.find(home)) as city, city.database.pooled():
        proxies = [str(network) for network in city.settings.server.trusted_proxies]
        schedule = Schedule(city)
        config = uvicorn.Config(
            create_site(city, schedule.run_now),
            # An access log would set an address and a time beside every report.
            access_log=False,
            log_config=None,
            server_header=False,
            ws="none",
            forwarded_allow_ips=proxies,
            limit_concurrency=2000,
            timeout_graceful_shutdown=10,
        )
        config.load()
        gc.freeze()  # so that no collection pauses requests to search the libraries
        with (
            _listen(host, port) as listener,
            schedule.running(),
            watching(city),
            noticing_changes(city),
        ):
            if on_ready:
                shown = f"[{host}]" if ":" in host else host
                on_ready(f"http://{shown}:{listener.getsockname()[1]}")
            # Requests would inherit the command's language. Each page chooses its visitor's own.
            with speaking(DEFAULT_LANGUAGE):
                uvicorn.Server(config).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=2048)
    except (OSError, OverflowError) as error:
        raise AtalaiaError(
            Message(
                "server.cannot_listen",
                "Cannot listen on {host}, port {port:d}. "
                "If it is in use, choose another with --port.",
                host=host,
                port=port,
            )
        ) from error
