"""The `nbdecode` command. Its modules import heavy libraries only inside their commands."""

import sys

import typer

from sims.cli import code, data, plot, simulate, validate

app = typer.Typer(
    help="Simulate and decode non-binary LDPC codes, with BP and with the loop tower.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
app.command()(simulate.simulate)
app.command()(plot.plot)
app.add_typer(code.app, name="code")
app.command()(data.encode)
app.command()(data.decode)
app.command()(validate.validate)


def main() -> None:
    """Run the command line. Bad input ends in one message and exit status 1."""
    try:
        app()
    except (ValueError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(1)
