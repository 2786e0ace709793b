"""Problems that come with fairopt, each with a natural baseline and a reader for its files."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
