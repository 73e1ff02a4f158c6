"""Help that shows what to type, whichever Typer draws it."""

from typing import Any

from typer.core import TyperCommand, TyperGroup


def _plain(parameters: list[Any]) -> list[Any]:
    """Newer Typers show a Python type beside a switch or an argument, and wrap its name."""
    for parameter in parameters:
        is_argument = parameter.param_type_name == "argument"
        if is_argument or parameter.is_flag:
            parameter.display_type_rich = lambda ctx: None
        if is_argument:
            parameter.get_usage_pieces = lambda ctx, name=parameter.metavar: [name]
    return parameters


class PlainCommand(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _plain(super().get_params(ctx))


class PlainGroup(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _plain(super().get_params(ctx))
