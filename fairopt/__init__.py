"""An exact verifier for fair scheduling. The public names are listed in `__init__.pyi`.

Each is imported on first use, so that the command can catch Ctrl-C from its first moment.
"""

__version__ = "0.2.0"


def __getattr__(name: str) -> object:
    import lazy_loader

    find, _, public = lazy_loader.attach_stub(__name__, __file__)
    globals()[name] = public if name == "__all__" else find(name)
    return globals()[name]


def __dir__() -> list[str]:
    from fairopt import __all__ as public

    return list(public)
