"""The errors that a user can mend. The command line shows their text and no traceback."""


class UserError(Exception):
    """Something in the records, the settings or the workspace is wrong. Trying again will not help."""


class UnreadableError(UserError):
    """A whole record file cannot be used. The message gives the cause, and the line if there is one."""


class NoTableError(UnreadableError):
    """The file or sheet holds nothing that looks like records."""
