"""The one exception tree. Every message names the cause and the cure, and is shown to users."""


class WearlineError(Exception):
    """Something a user can put right. `code` is stable, for programs; the text is for people."""

    default_code = "error"

    def __init__(self, message: str, *, code: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.code = code or self.default_code


class InvalidInputError(WearlineError):
    """A value, row or parameter that cannot be right."""

    default_code = "invalid_input"


class CannotFitError(WearlineError):
    """The records are valid, but do not determine the model that was asked for."""

    default_code = "cannot_fit"


class NotFoundError(WearlineError):
    """No resource has this id."""

    default_code = "not_found"


class ConflictError(WearlineError):
    """The request is valid, but not in the present state of things."""

    default_code = "conflict"


class UnavailableError(WearlineError):
    """The service cannot do this now; the same request may succeed later."""

    default_code = "unavailable"


class TooLargeError(WearlineError):
    """The request is over one of the service's limits."""

    default_code = "too_large"
