"""The log of faults that are the product's and not the user's."""

from ssd_desktop.project.folders import log_folder
from ssd_desktop.version import NAME, VERSION

_LARGEST_LOG = 1_000_000


def unexpected(error: BaseException) -> str:
    """Logs the error with its traceback, and returns a plain message for the user."""
    import logging.handlers  # Seldom needed, and slow to load.

    message = f"Something went wrong inside {NAME} ({type(error).__name__}). It is not a fault in what you entered."
    path = log_folder() / "errors.log"
    details = (type(error), error, error.__traceback__)
    record = logging.LogRecord(NAME, logging.ERROR, "", 0, f"Unexpected error in version {VERSION}", (), details)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        handler = logging.handlers.RotatingFileHandler(
            path, maxBytes=_LARGEST_LOG, backupCount=1, encoding="utf-8", errors="replace"
        )
    except OSError:
        return f"{message} The log at {path} could not be written."
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    handler.handle(record)
    handler.close()
    return f"{message} The details are in {path}."
