"""An exact verifier for fair scheduling. The public names are listed in `__init__.pyi`.

Each is imported on first use, so that the command can catch Ctrl-C from its first moment.
"""

__version__ = "0.3.0"


def _attached():
    import lazy_loader

    return lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    find, _, public = _attached()
    globals()[name] = public if name == "__all__" else find(name)
    return globals()[name]


def __dir__() -> list[str]:
    _, _, public = _attached()
    return public
