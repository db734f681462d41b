"""The application that is served while the folder holds no city."""

from typing import Annotated

from fastapi import APIRouter, Depends, FastAPI, Request, Response
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData, UploadFile
from starlette.middleware.gzip import GZipMiddleware

from atalaia.core.errors import InputError, message_of
from atalaia.core.messages import Message
from atalaia.ingest.files.held import HeldFile, upload_name
from atalaia.web.api.errors import RefusedError, handle_errors
from atalaia.web.api.guard import Guard
from atalaia.web.pages import assets
from atalaia.web.pages.routing import NOTHING_HERE, download, form_of, see
from atalaia.web.pages.uploads import MOST_BYTES
from atalaia.web.setup.choice_steps import AccountStep, AnalysesStep, PrivacyStep, key_file_name
from atalaia.web.setup.ground_steps import AreasStep, ResidentsStep
from atalaia.web.setup.pages import SetUpRoute, set_up_of, set_up_page
from atalaia.web.setup.record_steps import CasesStep, UnitsStep
from atalaia.web.setup.state import SETUP_COOKIE, STEPS, SetUp, is_same
from atalaia.web.setup.step import SetUpStep

_CLASSES = (AreasStep, ResidentsStep, CasesStep, UnitsStep, AnalysesStep, PrivacyStep, AccountStep)
_STEP_OF: dict[str, type[SetUpStep]] = dict(zip(STEPS, _CLASSES, strict=True))
_COOKIE_S = 7 * 86_400
_NEEDS_LINK = Message(
    "guided.needs_link",
    "This city is not set up yet. To set it up, open the link that Atalaia printed when it "
    "started. The link works once, in one browser. Restarting Atalaia prints a new one.",
)
_OLD_FORM = Message("pages.old_form", "That page was out of date. Open it again.")
_NO_FILE = Message("guided.no_file", "Choose a file first.")

router = APIRouter(route_class=SetUpRoute)


def create_set_up_app(setup: SetUp) -> FastAPI:
    # Telemetry's logs could carry what was sent.
    app = FastAPI(
        openapi_url=None,
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
    )
    app.state.setup = setup
    app.include_router(assets.router)
    app.include_router(router)
    handle_errors(app)
    app.add_middleware(GZipMiddleware, minimum_size=4096, compresslevel=5)
    limits = {f"/setup/{step}/file": MOST_BYTES + 10**4 for step in STEPS}
    app.add_middleware(Guard, on_status=lambda status: None, limits=limits)
    return app


async def _with_cookie(request: Request) -> SetUp:
    setup = set_up_of(request)
    if not is_same(request.cookies.get(SETUP_COOKIE), setup.cookie):
        raise RefusedError(403, _NEEDS_LINK)
    setup.keep_export()
    return setup


Allowed = Annotated[SetUp, Depends(_with_cookie)]


@router.get("/healthz")
async def liveness() -> dict[str, str]:
    return {"status": "not set up"}


@router.get("/setup")
def enter(request: Request, token: str = "") -> Response:
    """The link's token is exchanged for a cookie, and so leaves the address bar."""
    setup, response = set_up_of(request), see("/")
    if setup.use_link(token):
        secure = request.url.scheme == "https"
        # With "strict", a link that was clicked in a web page would arrive without its cookie.
        response.set_cookie(
            SETUP_COOKIE, setup.cookie, _COOKIE_S, httponly=True, samesite="lax", secure=secure
        )
    return response


@router.get("/setup/key")
def key(setup: Allowed) -> Response:
    with setup.lock:
        if setup.draft is None or "privacy" not in setup.open_steps:
            return _onward(setup)
        setup.key_downloaded = True
        return download(key_file_name(setup.draft), setup.draft.key.hex() + "\n")


@router.get("/setup/finish")
def finish(request: Request, setup: Allowed) -> Response:
    """The city's own pages answer at this address once it has been created."""
    return set_up_page(request, "finish", step=None) if setup.is_creating else _onward(setup)


@router.get("/setup/{step}")
def show(request: Request, setup: Allowed, step: str) -> Response:
    with setup.lock:
        if setup.is_creating or step not in setup.open_steps:
            return _onward(setup)
        return _step_page(request, step, setup.error if step == STEPS[-1] else None, FormData())


@router.post("/setup/{step}/{action}")
async def act(request: Request, setup: Allowed, step: str, action: str) -> Response:
    form = await form_of(request)
    if not is_same(str(form.get("csrf", "")), setup.csrf):
        raise RefusedError(403, _OLD_FORM)
    file = None
    if isinstance(sent := form.get("file"), UploadFile) and sent.filename:
        part = str(form.get("part", "")).strip() or None
        file = HeldFile(upload_name(sent.filename), await sent.read(), part)
    return await run_in_threadpool(_act, request, step, action, form, file)


@router.api_route("/{path:path}", methods=["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"])
async def elsewhere(setup: Allowed) -> Response:
    return _onward(setup)


def _act(
    request: Request, name: str, action: str, form: FormData, file: HeldFile | None
) -> Response:
    setup = set_up_of(request)
    with setup.lock:
        if setup.is_creating or name not in setup.open_steps:
            return _onward(setup)
        step, setup.error = _STEP_OF[name](setup), None
        try:
            if action == "file":
                if file is None:
                    raise InputError(_NO_FILE)
                step.receive(file, form)
            elif action == "skip":
                step.skip()
            elif action in ("check", "next"):
                step.choose(form)
            else:
                raise RefusedError(404, NOTHING_HERE)
            if action in ("file", "check") or name == STEPS[-1]:
                return see(f"/setup/{name}")
            if action == "next" and step.findings() is None:
                raise InputError(_NO_FILE)
        except InputError as error:
            return _step_page(request, name, message_of(error), form)
        setup.confirmed.add(name)
        return see(f"/setup/{STEPS[STEPS.index(name) + 1]}")


def _step_page(request: Request, name: str, problem: str | None, typed: FormData) -> Response:
    """A file that cannot be read as it stands is shown with its fault, to be corrected."""
    step = _STEP_OF[name](set_up_of(request))
    try:
        findings = step.findings()
    except InputError as error:
        findings, problem = None, problem or message_of(error)
    values = {"chosen": {}, "most": MOST_BYTES, "fields": step.fields()} | step.values()
    return set_up_page(
        request,
        name,
        422 if problem and request.method == "POST" else 200,
        findings.map if findings else None,
        step=name,
        findings=findings,
        problem=problem and step.worded(problem),
        worded=step.worded,
        typed=typed,
        **values,
    )


def _onward(setup: SetUp) -> Response:
    return see("/setup/finish" if setup.is_creating else f"/setup/{setup.open_steps[-1]}")
