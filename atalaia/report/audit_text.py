"""The audit trail in its reader's language.

An entry is stored in terse English, which programs read through the API. Here its fixed words are
replaced. The names of people, files and settings stay as they were written.
"""

import re

from atalaia.core.language import _

# For these actions, the detail is only what somebody has named or typed.
_VERBATIM = {"settings", "add_staff", "remove_staff", "set_password", "password_link", "add_feed"}
_VERBATIM |= {"revoke_feed", "restore", "set_up", "test_alert", "alias", "remove_alias"}
# A file's name or a path ends the entry, after one of these words.
_BEFORE_A_NAME = re.compile(r"(?<= from )(?!before |\d{4}-\d\d-\d\d to )|(?<= to )")


def actor_name(who: str) -> str:
    account = who.removeprefix("terminal:")
    if account == who:
        return who
    return _("On the server") if account == "unknown" else _("{name}, on the server", name=account)


def action_name(action: str) -> str:
    names = {
        "sign_in": _("Signed in"),
        "set_up": _("Set up the city"),
        "settings": _("Changed a setting"),
        "reload": _("Put edited settings to use"),
        "mail_password": _("Changed the mail server's password"),
        "test_alert": _("Sent a test alert"),
        "add_staff": _("Added an account"),
        "remove_staff": _("Removed an account"),
        "set_role": _("Changed a role"),
        "set_password": _("Changed a password"),
        "password_link": _("Made a password link"),
        "add_feed": _("Made a feed's token"),
        "revoke_feed": _("Revoked a feed's token"),
        "import": _("Loaded a file"),
        "undo": _("Undid a load"),
        "retry": _("Tried a file again"),
        "export": _("Downloaded or exported"),
        "expire": _("Erased old cases"),
        "restore": _("Restored a backup"),
        "alias": _("Answered a misspelt name"),
        "remove_alias": _("Removed an alias"),
        "area": _("Changed an area"),
        "site": _("Changed a health unit"),
        "run_now": _("Asked for a run"),
        "run_days": _("Asked for runs of past days"),
        "stop_runs": _("Stopped the waiting runs"),
        "review": _("Reviewed a cluster"),
        "plan": _("Made a plan"),
        "announce": _("Changed the public plan"),
        "simulate": _("Ran a simulation"),
    }
    return names.get(action, action)


def detail_in_words(action: str, detail: str) -> str:
    """
    >>> from atalaia.core.language import speaking
    >>> with speaking("pt"):
    ...     detail_in_words("import", "12 cases from new cases.csv")
    '12 casos de new cases.csv'
    """
    if action in _VERBATIM:
        return detail
    words = _words()
    fixed, *name = _BEFORE_A_NAME.split(detail, maxsplit=1)
    known = "|".join(sorted(words, key=len, reverse=True))
    in_words = re.sub(rf"(?<![\w./-])({known})(?![\w./-])", lambda found: words[found[0]], fixed)
    return "".join([in_words, *name])


def _words() -> dict[str, str]:
    return {
        "from": _("from"),
        "from before": _("from before"),
        "to": _("to"),
        "of": _("of"),
        "as": _("as"),
        "as files from": _("from"),  # "files" is the source of a load that names none
        "viewer": _("viewer"),
        "analyst": _("analyst"),
        "administrator": _("administrator"),
        "cases": _("cases"),
        "reports": _("reports"),
        "sites": _("health units"),
        "site": _("health unit"),
        "results": _("results"),
        "areas": _("areas"),
        "population": _("population"),
        "addresses": _("addresses"),
        "address": _("address"),
        "name": _("name"),
        "load": _("load"),
        "run": _("run"),
        "not run": _("not run"),
        "page": _("page"),
        "layer": _("layer"),
        "plan": _("plan"),
        "none": _("none"),
        "cluster": _("cluster"),
        "line list": _("line list"),
        "note": _("note"),
        "scenario": _("scenario"),
        "situation": _("situation"),
        "trends": _("trends"),
        "backtest": _("backtest"),
        "replay": _("replay"),
        "backup": _("backup"),
        "watched folder": _("watched folder"),
        "added": _("added"),
        "removed": _("removed"),
        "district": _("district"),
        "was": _("formerly"),
        "testing": _("testing"),
        "public": _("public"),
        "True": _("ticked"),
        "False": _("not ticked"),
        "unreviewed": _("not reviewed"),
        "investigating": _("under investigation"),
        "confirmed": _("confirmed"),
        "dismissed": _("dismissed"),
        "closed": _("closed"),
    }
