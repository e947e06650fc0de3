"""What today's settings must meet, and those stored with an earlier run need not."""

from typing import TYPE_CHECKING

from schemas.errors import UsageError

if TYPE_CHECKING:
    from schemas.settings.history import SettingsHistory


def with_five_fields(settings_history: "SettingsHistory") -> "SettingsHistory":
    """Of six, some dialects of cron take the first for the seconds, and Prefect's takes the last."""
    if len((schedule := settings_history.latest.schedule).split()) != 5:
        raise UsageError(
            f'schedule: "{schedule}" has six fields, which programs read differently. Give five fields '
            '(minute, hour, day, month, weekday), as in "0 6 20 * *".'
        )
    return settings_history
