"""A file of measurements or hindcast, as the conditions that windlife works with."""

from windlife.site.record.record import Record, read_record
from windlife.site.record.settings import RecordSettings

__all__ = ["Record", "RecordSettings", "read_record"]
