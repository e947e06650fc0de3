"""Problems that end a command. Each message says where, what, and the cure."""

DONE, NOTHING_DONE, WRONG_USAGE, DONE_IN_PART = range(4)


class AguanteError(Exception):
    """Nothing could be done."""

    exit_status = NOTHING_DONE


class TransientError(AguanteError):
    """Trying again later may work."""


class UsageError(AguanteError):
    """The command or the settings are wrong."""

    exit_status = WRONG_USAGE
