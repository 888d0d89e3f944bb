"""The error that users can act on."""


class InputError(ValueError):
    """A problem with a file, a setting or a download.

    The message names the file, the cause and the remedy, and is shown without a traceback.
    """
