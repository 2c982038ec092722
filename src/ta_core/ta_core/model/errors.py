"""`InputError`, the exception that is shown to users without a traceback."""


class InputError(ValueError):
    """Bad input. The message names the file, the place and the cause, and needs no traceback."""
