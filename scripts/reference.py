"""Write the manual's reference pages for the commands and for the Python interface.

    python scripts/reference.py

The pages come from the commands' help and from the docstrings, so change those and not the pages.
"""

import ast
import importlib
import inspect
import re
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Literal, get_args, get_origin

from typer.core import TyperArgument, TyperCommand, TyperGroup, TyperOption
from typer.main import get_command

import atalaia
from atalaia.cli import app

REFERENCE = Path(__file__).parent.parent / "docs" / "reference"

Command = TyperCommand | TyperGroup
Parameter = TyperArgument | TyperOption

_GENERATED = "<!-- scripts/reference.py writes this page from the code. Do not edit it. -->"
_COMMANDS_INTRODUCTION = """\
This page lists every command with its options. `atalaia COMMAND --help` shows the same text.
For the steps of a task, see the [how-to pages](../README.md#how-to-pages).

A word in capitals, such as `FILE`, stands for a value that you give. Write a `DAY` as 2020-05-05.\
"""
_PYTHON_INTRODUCTION = """\
Import every name on this page from `atalaia`, as in `from atalaia import scan_table`.
These names are the public interface. Submodules are private, and so are the attributes that this
page leaves out. The classes that functions return are for reading, and not for constructing.

In the signatures, `File` is a path. `Folder` is the path of a city's folder, and None stands for
`ATALAIA_HOME` or else the current folder.

[examples/north_carolina.py](../../examples/north_carolina.py) is a complete program.\
"""
_OWN_USE = re.compile(r"[^.]*for\s+Atalaia's\s+own\s+use[^.]*\.")
_LINE_LENGTH = 88


def pages() -> dict[Path, str]:
    """The text that each generated page should have."""
    return {REFERENCE / "commands.md": commands_page(), REFERENCE / "python.md": python_page()}


def _page(title: str, blocks: list[str]) -> str:
    return "\n\n".join([f"# {title}", _GENERATED, *filter(None, blocks)]) + "\n"


def _table(headers: list[str], rows: list[list[str]]) -> str:
    lines = [headers, ["---" for _ in headers], *rows]
    escaped = ([cell.replace("|", r"\|") for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in escaped)


def _link(heading: str) -> str:
    return f"[`{heading}`](#{heading.lower().replace(' ', '-')})"


def commands_page() -> str:
    root = get_command(app)
    commands = dict(_commands("atalaia", root))
    summaries = [[_link(name), _help(one).partition("\n")[0]] for name, one in commands.items()]
    blocks = [_COMMANDS_INTRODUCTION, _table(["Command", "What it does"], summaries)]
    blocks += ["## Before any command", _parameter_table(root.params)]
    for name, command in commands.items():
        blocks += _command_blocks(name, command)
    return _page("Commands", blocks)


def _commands(name: str, command: Command) -> Iterator[tuple[str, Command]]:
    """Each command that can be run, under its full name."""
    if isinstance(command, TyperGroup):
        for word, child in command.commands.items():
            yield from _commands(f"{name} {word}", child)
    elif not command.hidden:
        yield name, command


def _help(item: Command | Parameter) -> str:
    return inspect.cleandoc(item.help or "")


def _command_blocks(name: str, command: Command) -> list[str]:
    shown = [one for one in command.params if not one.hidden]
    needed = [_written(one) for one in shown if one.required or isinstance(one, TyperArgument)]
    blocks = [f"## {name}", _help(command), f"    {' '.join([name, *needed])} [OPTIONS]"]
    for panel in dict.fromkeys([None, *(one.rich_help_panel for one in shown)]):
        if members := [one for one in shown if one.rich_help_panel == panel]:
            blocks += [f"**{panel}**" if panel else "", _parameter_table(members)]
    return blocks


def _parameter_table(parameters: list[Parameter]) -> str:
    rows = [[f"`{_written(one)}`", _meaning(one), _default(one)] for one in parameters]
    return _table(["Argument or option", "Meaning", "Default"], rows)


def _written(parameter: Parameter) -> str:
    """How a parameter is typed, such as `--out DIR`."""
    annotation = parameter.type_descriptor.annotation
    choices = "|".join(one for one in get_args(annotation) if isinstance(one, str))
    if isinstance(parameter, TyperArgument):
        value = parameter.metavar or choices or parameter.name.upper()
        return value if parameter.required else f"[{value}]"
    names = " / ".join([*parameter.opts, *parameter.secondary_opts])
    if parameter.is_flag:
        return names
    kind = {int: "N", float: "NUMBER", Path: "PATH"}.get(annotation, "TEXT")
    return f"{names} {parameter.metavar or choices or kind}"


def _meaning(parameter: Parameter) -> str:
    sentences = _help(parameter).split()
    if parameter.multiple:
        sentences.append("You can repeat this option.")
    if parameter.envvar and parameter.show_envvar:
        sentences.append(f"The environment variable `{parameter.envvar}` also sets it.")
    return " ".join(sentences)


def _default(parameter: Parameter) -> str:
    if parameter.required:
        return "Required"
    if parameter.default is None or parameter.default is False:
        return ""
    return f"`{parameter.default}`"


def python_page() -> str:
    exported = {name: getattr(atalaia, name) for name in sorted(atalaia.__all__)}
    functions = {name: one for name, one in exported.items() if inspect.isroutine(one)}
    classes = {name: one for name, one in exported.items() if inspect.isclass(one)}
    blocks = [_PYTHON_INTRODUCTION, "## Functions", ", ".join(map(_link, functions))]
    for name, function in functions.items():
        blocks += [f"### {name}", *_function_blocks(_definition(function), name)]
    blocks += ["## Classes", ", ".join(map(_link, classes))]
    for name, cls in classes.items():
        blocks += [f"### {name}", *_class_blocks(cls)]
    blocks.append("## Values")
    for name, value in exported.items():
        if name not in functions and name not in classes:
            blocks.append(f"`{name}` is a `{type(value).__name__}`.")
    return _page("The Python interface", blocks)


def _definition(item: object) -> ast.FunctionDef | ast.ClassDef:
    """Signatures are read from the source, whose text is the same under every Python release."""
    item = inspect.unwrap(item)
    module = importlib.import_module(item.__module__)
    definitions = {
        one.name: one
        for one in ast.parse(inspect.getsource(module)).body
        if isinstance(one, ast.FunctionDef | ast.ClassDef)
    }
    return _SpellOut(module).visit(definitions[item.__name__])


class _SpellOut(ast.NodeTransformer):
    """Replaces the private name of a default, or of a list of choices, with what it stands for."""

    def __init__(self, module: ModuleType) -> None:
        self.module = module

    def visit_Name(self, node: ast.Name | ast.Attribute) -> ast.expr:
        value: object = self.module
        for name in ast.unparse(node).split("."):
            value = getattr(value, name, None)
        if isinstance(value, str | int | float):
            return ast.Constant(value)
        if get_origin(value) is Literal:
            return ast.parse(f"Literal{list(get_args(value))}", mode="eval").body
        return node

    visit_Attribute = visit_Name


def _function_blocks(function: ast.FunctionDef, name: str) -> list[str]:
    return [_code(_signature(function, name)), _prose(ast.get_docstring(function))]


def _signature(function: ast.FunctionDef, name: str) -> str:
    given = function.args
    positional = [*given.posonlyargs, *given.args]
    defaults = [None for _ in positional[len(given.defaults) :]] + given.defaults
    parts = list(map(_argument, positional, defaults))
    if given.posonlyargs:
        parts.insert(len(given.posonlyargs), "/")
    if given.vararg:
        parts.append(f"*{_argument(given.vararg)}")
    elif given.kwonlyargs:
        parts.append("*")
    parts += map(_argument, given.kwonlyargs, given.kw_defaults)
    if given.kwarg:
        parts.append(f"**{_argument(given.kwarg)}")
    parts = [part for part in parts if part not in ("self", "cls")]
    returns = ""
    if function.returns and not function.name.startswith("__"):
        returns = f" -> {_annotation(function.returns)}"
    if "contextmanager" in map(ast.unparse, function.decorator_list):
        returns = returns.replace("Iterator", "ContextManager")
    line = f"{name}({', '.join(parts)}){returns}"
    if len(line) <= _LINE_LENGTH:
        return line
    return "\n".join([f"{name}(", *(f"    {part}," for part in parts), f"){returns}"])


def _argument(argument: ast.arg, default: ast.expr | None = None) -> str:
    text = argument.arg
    if argument.annotation:
        text += f": {_annotation(argument.annotation)}"
    return f"{text} = {ast.unparse(default)}" if default else text


def _annotation(node: ast.expr) -> str:
    is_quoted = isinstance(node, ast.Constant) and isinstance(node.value, str)
    return node.value if is_quoted else ast.unparse(node)


def _class_blocks(cls: type) -> list[str]:
    """A class with its own methods, and with its fields, including those that it inherits."""
    own = [one for one in reversed(cls.__mro__) if one.__module__.startswith("atalaia.")]
    definitions = [_definition(one) for one in own]
    members = _public_members(definitions)
    blocks = [_prose(ast.get_docstring(definitions[-1]))]
    if issubclass(cls, Exception):
        bases = " and ".join(f"`{one.__name__}`" for one in cls.__bases__)
        blocks.append(f"It is a subclass of {bases}.")
    fields = [_field(name, one) for name, one in members.items() if isinstance(one, ast.AnnAssign)]
    if fields:
        blocks.append(_table(["Field", "Type", "Default"], fields))
    for name, member in members.items():
        if not isinstance(member, ast.FunctionDef):
            continue
        if name in ("__init__", "__new__"):
            blocks += _function_blocks(member, cls.__name__)
        elif any(ast.unparse(one).endswith("property") for one in member.decorator_list):
            blocks.append(_code(f"{cls.__name__}.{name}: {_annotation(member.returns)}"))
            blocks.append(_prose(ast.get_docstring(member)))
        else:
            blocks += _function_blocks(member, f"{cls.__name__}.{name}")
    return blocks


def _public_members(classes: list[ast.ClassDef]) -> dict[str, ast.AnnAssign | ast.FunctionDef]:
    """Leaves out each name that a docstring quotes in a sentence about Atalaia's own use."""
    members: dict[str, ast.AnnAssign | ast.FunctionDef] = {}
    internal: set[str] = set()
    for cls in classes:
        for sentence in _OWN_USE.findall(ast.get_docstring(cls) or ""):
            internal.update(re.findall(r"`(\w+)`", sentence))
        for node in cls.body:
            if isinstance(node, ast.AnnAssign):
                members[ast.unparse(node.target)] = node
            elif isinstance(node, ast.FunctionDef) and cls is classes[-1]:
                members[node.name] = node
    return {
        name: node
        for name, node in members.items()
        if name in ("__init__", "__new__") or not (name.startswith("_") or name in internal)
    }


def _field(name: str, node: ast.AnnAssign) -> list[str]:
    default = ast.unparse(node.value) if node.value else ""
    if isinstance(node.value, ast.Call) and ast.unparse(node.value.func) in ("field", "Field"):
        options = {one.arg: ast.unparse(one.value) for one in node.value.keywords}
        default = options.get("default", ast.unparse(node.value.args[0]) if node.value.args else "")
        if "default_factory" in options:
            default = f"{options['default_factory']}()"
    return [f"`{name}`", f"`{_annotation(node.annotation)}`", f"`{default}`" if default else ""]


def _code(text: str, language: str = "python") -> str:
    return f"```{language}\n{text}\n```"


def _prose(docstring: str | None) -> str:
    """A docstring as Markdown, with its examples as code and its pages of the manual as links."""
    paragraphs = []
    for paragraph in (docstring or "").split("\n\n"):
        if paragraph.lstrip().startswith(">>>"):
            paragraphs.append(_code(textwrap.dedent(paragraph), "pycon"))
        elif text := _OWN_USE.sub("", paragraph).strip("\n"):
            paragraphs.append(re.sub(r"\bdocs/([\w/-]+\.md)", r"[\1](../\1)", text))
    return "\n\n".join(paragraphs)


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8", newline="\n")
        print(f"Wrote {path}", file=sys.stderr)
