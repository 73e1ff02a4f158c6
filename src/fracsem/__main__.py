"""``python -m fracsem`` and the ``fracsem`` command."""


def main() -> None:
    from ._cli.app import app

    app(prog_name="fracsem")


if __name__ == "__main__":
    main()
