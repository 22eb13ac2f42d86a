"""What arrowlp raises and warns of."""


class InputError(ValueError):
    """A model, file or option that cannot be used. The message says what is wrong, where, and what to do."""


class ModelWarning(UserWarning):
    """The model was read, but in a way that its author may not expect."""
