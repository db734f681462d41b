"""The API, the pages and the nightly schedule, in one process. A new city is set up here first."""

import gc
import socket
from collections.abc import Callable, Sequence
from contextlib import ExitStack

import uvicorn
from fastapi import FastAPI

from atalaia.core.errors import AtalaiaError
from atalaia.core.language import DEFAULT_LANGUAGE, speaking, spoken
from atalaia.core.messages import Message
from atalaia.settings.home import Folder, Home
from atalaia.web.pages.app import create_site
from atalaia.web.setup.app import create_set_up_app
from atalaia.web.setup.state import SetUp, Welcome
from atalaia.workflows.alerts.watch import watching
from atalaia.workflows.city import open_city
from atalaia.workflows.guided.creation import check_place
from atalaia.workflows.keep_current import keeping_current
from atalaia.workflows.new_home import is_vacant
from atalaia.workflows.night.schedule import Schedule


def serve(
    home: Folder = None,
    *,
    host: str = "127.0.0.1",
    port: int = 8000,
    on_ready: Callable[[str], None] | None = None,
    on_set_up: Callable[[str], None] | None = None,
) -> None:
    """Serve until interrupted. `on_ready` is given the address; port 0 takes any free port.

    With `on_set_up`, a folder that holds no city is first set up in the browser. That function is
    given the link to the set-up, which works once.
    """
    place = Home.find(home)
    with ExitStack() as stack:
        listener, welcome = None, None
        if on_set_up and is_vacant(place):
            check_place(place)
            listener = stack.enter_context(_listen(host, port))
            if (welcome := _set_up(place, listener, host, on_set_up)) is None:
                return
        city = stack.enter_context(open_city(place))
        stack.enter_context(city.database.pooled())
        schedule = Schedule(city)
        site = create_site(city, schedule.run_now)
        site.state.welcome = welcome
        server = _server(site, [str(network) for network in city.settings.server.trusted_proxies])
        gc.freeze()  # so that no collection pauses requests to search the libraries
        listener = listener or stack.enter_context(_listen(host, port))
        with schedule.running(), watching(city), keeping_current(city):
            if on_ready:
                on_ready(_address(listener, host))
            _run(server, listener)


def _set_up(
    home: Home, listener: socket.socket, host: str, announce: Callable[[str], None]
) -> Welcome | None:
    """Serve the set-up until it has made the city, or is interrupted."""
    setup = SetUp(home, spoken())
    server = _server(create_set_up_app(setup), ())
    setup.on_created = lambda: setattr(server, "should_exit", True)
    announce(f"{_address(listener, host)}/setup?token={setup.link_token}")
    # The server closes only its copy. So the port stays open, and requests wait for the city.
    with listener.dup() as copy:
        _run(server, copy)
    setup.stop_timer()
    return setup.welcome


def _server(app: FastAPI, proxies: Sequence[str]) -> uvicorn.Server:
    config = uvicorn.Config(
        app,
        # An access log would set an address and a time beside every report.
        access_log=False,
        log_config=None,
        server_header=False,
        ws="none",
        forwarded_allow_ips=list(proxies),
        limit_concurrency=2000,
        timeout_graceful_shutdown=10,
    )
    config.load()
    return uvicorn.Server(config)


def _run(server: uvicorn.Server, listener: socket.socket) -> None:
    # Requests would inherit the command's language. Each page chooses its visitor's own.
    with speaking(DEFAULT_LANGUAGE):
        server.run([listener])


def _address(listener: socket.socket, host: str) -> str:
    shown = f"[{host}]" if ":" in host else host
    return f"http://{shown}:{listener.getsockname()[1]}"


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
