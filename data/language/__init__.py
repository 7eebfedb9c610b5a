"""Sentences and numbers in the reader's language. English is the source; another language is one `.po` file here."""

from .catalogues import languages, page_catalogue, speaking, spoken
from .sentences import N_, Speaker, say, say_counted

__all__ = ["N_", "Speaker", "languages", "page_catalogue", "say", "say_counted", "speaking", "spoken"]
