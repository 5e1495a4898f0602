"""What the library raises and warns of."""


class ModelError(ValueError):
    """A term, a declaration or a request breaks a rule. The message names the thing, the rule and the value."""


class RunawayError(RuntimeError):
    """A realization passed the model's `max_events` or `max_cascade`."""


class ModelWarning(UserWarning):
    """The model runs, but a figure from it may not mean what it seems to."""


class WorkerError(RuntimeError):
    """Workers could not run a batch. `killed` says that they died trying."""

    def __init__(self, message: str, killed: bool = False) -> None:
        super().__init__(message)
        self.killed = killed
