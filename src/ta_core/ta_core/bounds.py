"""The public name of `ta_core.theory.bounds`."""

from ta_core.theory.bounds import *  # noqa: F403
from ta_core.theory.bounds import __all__ as __all__
