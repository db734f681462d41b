"""Why pydantic refused a setting, as a message that can be translated."""

from pydantic_core import ErrorDetails

from atalaia.core.errors import message_of
from atalaia.core.messages import Message

UNKNOWN_KEY = ("extra_forbidden", "unexpected_keyword_argument")

# These have the same English as pydantic's own texts, and are found by it.
_FIXED_TEXTS = (
    Message("setting.required", "Field required"),
    Message("setting.integer", "Input should be a valid integer"),
    Message(
        "setting.integer_from_text",
        "Input should be a valid integer, unable to parse string as an integer",
    ),
    Message(
        "setting.integer_from_fraction",
        "Input should be a valid integer, got a number with a fractional part",
    ),
    Message("setting.number", "Input should be a valid number"),
    Message(
        "setting.number_from_text",
        "Input should be a valid number, unable to parse string as a number",
    ),
    Message("setting.finite", "Input should be a finite number"),
    Message("setting.text", "Input should be a valid string"),
    Message("setting.boolean", "Input should be a valid boolean"),
    Message(
        "setting.boolean_from_text", "Input should be a valid boolean, unable to interpret input"
    ),
    Message("setting.list", "Input should be a valid tuple"),
    Message("setting.section", "Input should be a valid dictionary"),
    Message("setting.network", "value is not a valid IPv4 or IPv6 network"),
)


def cause_of(error: ErrorDetails) -> str:
    """A rare kind of fault keeps pydantic's English in every language."""
    kind, context = error["type"], error.get("ctx", {})
    if kind in UNKNOWN_KEY:
        return Message("setting.unknown", "there is no such setting")
    if kind == "value_error" and isinstance(context.get("error"), Exception):
        return message_of(context["error"])
    if kind == "too_short":
        return Message(
            "setting.too_few_values",
            "it takes at least {least:d} values, not {given}",
            least=context["min_length"],
            given=str(context["actual_length"]),
        )
    if kind == "too_long":
        return Message(
            "setting.too_many_values",
            "it takes at most {most:d} values, not {given}",
            most=context["max_length"],
            given=str(context["actual_length"]),
        )
    if kind == "model_type":
        # A scenario's file is for one simulation, so its section's name needs no prefix.
        name = context["class_name"].removeprefix("Metapopulation").removeprefix("Vaccination")
        return Message(
            "setting.named_section",
            "Input should be a valid dictionary or instance of {name}",
            name=name,
        )
    if kind.startswith(("less_than", "greater_than")):
        return _out_of_range(kind, limit=error["msg"].split()[-1], given=str(error["input"]))
    known = (*_FIXED_TEXTS, _with_context(error))
    return next((one for one in known if one == error["msg"]), error["msg"])


def _out_of_range(kind: str, limit: str, given: str) -> Message:
    """The numbers are text, because TOML writes them in the same way in every language."""
    match kind:
        case "less_than":
            return Message(
                "setting.less_than",
                "Input should be less than {limit}, not {given}",
                limit=limit,
                given=given,
            )
        case "less_than_equal":
            return Message(
                "setting.at_most",
                "Input should be less than or equal to {limit}, not {given}",
                limit=limit,
                given=given,
            )
        case "greater_than":
            return Message(
                "setting.greater_than",
                "Input should be greater than {limit}, not {given}",
                limit=limit,
                given=given,
            )
        case _:
            return Message(
                "setting.at_least",
                "Input should be greater than or equal to {limit}, not {given}",
                limit=limit,
                given=given,
            )


def _with_context(error: ErrorDetails) -> str:
    context = error.get("ctx", {})
    match error["type"]:
        case "literal_error":
            first, _or, last = context["expected"].rpartition(" or ")
            return Message(
                "setting.one_of", "Input should be {first} or {last}", first=first, last=last
            )
        case "string_pattern_mismatch":
            return Message(
                "setting.pattern",
                "String should match pattern '{pattern}'",
                pattern=context["pattern"],
            )
        case "string_too_short":
            return Message(
                "setting.text_too_short",
                "String should have at least {n:d} {n|character|characters}",
                n=context["min_length"],
            )
        case "string_too_long":
            return Message(
                "setting.text_too_long",
                "String should have at most {n:d} {n|character|characters}",
                n=context["max_length"],
            )
    return error["msg"]
