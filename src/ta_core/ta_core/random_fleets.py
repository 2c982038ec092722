"""The public name of `ta_core.theory.random_fleets`."""

from ta_core.theory.random_fleets import *  # noqa: F403
from ta_core.theory.random_fleets import __all__ as __all__
