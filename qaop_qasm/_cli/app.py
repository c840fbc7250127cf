"""Assembles the commands, and turns a user's mistake into one line and exit status 2."""

import sys
from collections.abc import Sequence
from importlib import import_module
from keyword import iskeyword
from typing import Annotated

import typer

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.text import one_line
from qaop_qasm._base.unused_options import joined
from qaop_qasm._base.version import VERSION
from qaop_qasm._cli.groups import GroupedCommand, with_option_groups
from qaop_qasm._cli.streams import guarded_streams
from qaop_qasm._cli.terminal import reporting

COMMANDS = (
    "demo",
    "fit",
    "emit",
    "verify",
    "resources",
    "targets",
    "estimate",
    "run",
    "status",
    "fetch",
    "cancel",
    "export",
    "import",
    "compare",
    "sweep",
)
# What a shell reports for a program that SIGPIPE has ended.
_CLOSED_PIPE = 141


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line; always ends by raising ``SystemExit``."""
    words = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    with guarded_streams() as output:
        status = _status_of(words)
        output.flush()
        if isinstance(output.error, BrokenPipeError):
            status = status or _CLOSED_PIPE
        elif output.error:
            status = _refuse(
                f"Cannot write to standard output: {output.error.strerror or output.error}. "
                "The output is incomplete, but the command's other work was done."
            )
    sys.exit(status)


def _status_of(words: list[str]) -> int:
    try:
        with reporting():
            status = _application()(words, prog_name="qaop", standalone_mode=False)
    except QaopError as error:
        status = _refuse(str(error))
    except typer.TyperException as error:
        status = _refuse(f"{error.format_message().removesuffix('.')}. {_where_to_look(error)}")
    except typer.Abort:
        status = 130
    return status or 0


def _where_to_look(error: Exception) -> str:
    """An option that one command lacks is often another's."""
    option, context = getattr(error, "option_name", None), getattr(error, "ctx", None)
    commands = context.find_root().command.commands if option and context else {}
    owners = [
        name
        for name, command in commands.items()
        if any(option in parameter.opts for parameter in command.params)
    ]
    if not owners or context is None or context.info_name in owners:
        return "See --help."
    return f"It belongs to qaop {joined(owners, 'and')}."


def _refuse(message: str) -> int:
    print(f"Error: {one_line(message)}", file=sys.stderr)
    return 2


def _show_version(asked: bool) -> None:
    if asked:
        print(f"qaop-qasm {VERSION}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Emit OpenQASM 3 for quantum A-Optimal Projection, run it, and compare fidelities.

    \b
    Examples:
      qaop demo
      qaop run data.csv --standardize --target ibm:fake_kingston -o run
      qaop compare run --html report.html
    """


def _application() -> typer.Typer:
    application = typer.Typer(
        # A pretty traceback prints local variables, which may hold credentials.
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    application.callback()(_root)
    for name in COMMANDS:
        file = f"{name}_" if iskeyword(name) else name
        command = import_module(f"qaop_qasm._cli.commands.{file}").command
        if isinstance(command, typer.Typer):
            application.add_typer(command, name=name)
        else:
            # Without a summary of its own, the list of commands cuts a long one off.
            summary = (command.__doc__ or "").partition(".")[0] + "."
            register = application.command(name, cls=GroupedCommand, short_help=summary)
            register(with_option_groups(command))
    return application
