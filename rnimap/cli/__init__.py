"""The command line: arguments in, library calls, messages out."""

import gc
import pkgutil
import signal
import sys
import traceback
from collections.abc import Sequence
from importlib import import_module
from typing import Any

import click

from rnimap.cli import subcommands, translation
from rnimap.cli.shared_options import language_option
from rnimap.cli.streams import prepare_streams
from rnimap.cli.terminal import show_error
from rnimap.common.errors import InputError
from rnimap.common.forking import forking
from rnimap.common.language import say, speaking
from rnimap.version import __version__

BAD_INPUT, INTERNAL_ERROR, INTERRUPTED = 2, 3, 130
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


class _Commands(click.Group):
    def main(self, args: Sequence[str] | None = None, *more: Any, **settings: Any) -> Any:
        code = translation.language_asked(sys.argv[1:] if args is None else args)
        with speaking(code):
            self.subcommand_metavar = say("help.command_line")
            for command in (self, *self.commands.values()):
                translation.describe(command)
            return super().main(args, *more, **settings)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with translation.usage_errors_translated():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with translation.usage_errors_translated():
                return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit):
            raise
        except InputError as error:
            message = "\n".join([str(error), *getattr(error, "__notes__", ())])
            show_error(translation.with_reasons_translated(message))
        except OSError as error:
            cause = f"{error.strerror} ({error.filename})" if error.filename else error.strerror or error
            show_error(translation.with_reasons_translated(say("failure.cannot_write", cause=cause)))
        except MemoryError:
            show_error(say("failure.out_of_memory"))
        except KeyboardInterrupt:
            show_error(say("failure.interrupted"))
            ctx.exit(INTERRUPTED)
        except Exception:  # Python's own status, 1, would mean that a place is inside a zone
            show_error(say("failure.internal", traceback=traceback.format_exc()))
            ctx.exit(INTERNAL_ERROR)
        ctx.exit(BAD_INPUT)


def _subcommands() -> list[click.Command]:
    names = [module.name for module in pkgutil.iter_modules(subcommands.__path__)]
    return [getattr(import_module(f"{subcommands.__name__}.{name}"), name) for name in names]


@click.group(
    "rnimap",
    cls=_Commands,
    commands=_subcommands(),
    context_settings={"help_option_names": translation.HELP_OPTIONS, "max_content_width": 110},
)
@click.version_option(__version__, prog_name="rnimap")
@language_option
def commands() -> None:
    """Each module of `subcommands` is one."""


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it also cleans up
    prepare_streams()
    # The libraries' objects live as long as the process, so searching them for cycles, at exit too, is time lost.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        with forking():
            commands(prog_name="rnimap")
    finally:
        gc.freeze()
