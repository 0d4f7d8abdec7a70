"""Providers' keys: read from the environment, and kept out of every message and log."""

import logging
import os
from urllib.parse import quote_plus

ENTSOE_KEY = "ENTSOE_API_KEY"
OPEN_METEO_KEY = "OPEN_METEO_API_KEY"


def read_key(variable: str) -> str:
    return os.environ.get(variable, "").strip()


def hide_keys(text: str) -> str:
    for key in filter(None, map(read_key, (ENTSOE_KEY, OPEN_METEO_KEY))):
        text = text.replace(quote_plus(key), "***").replace(key, "***")
    return text


def _hide_in_record(record: logging.LogRecord) -> bool:
    record.msg, record.args = hide_keys(record.getMessage()), None
    return True


def hide_keys_in_logs() -> None:
    """urllib3 logs each URL."""
    for logger in ("urllib3.connection", "urllib3.connectionpool"):
        logging.getLogger(logger).addFilter(_hide_in_record)
