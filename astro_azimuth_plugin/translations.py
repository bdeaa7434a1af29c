"""The catalogues in `i18n`, which are gettext's PO files. The layers with no Qt use them too."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from pathlib import Path

from .bundle import shipped

_STRINGS = r'((?:".*"\n)+)'
_ENTRY = re.compile(rf"^msgid {_STRINGS}msgstr {_STRINGS}", re.MULTILINE)


def read_catalogue(path: Path) -> dict[str, str]:
    """Each English text with its translation, which is blank if there is none yet."""

    def text(strings: str) -> str:
        return "".join(map(json.loads, strings.rstrip("\n").split("\n")))

    entries = _ENTRY.findall(path.read_text(encoding="utf-8") + "\n")
    return {text(english): text(translated) for english, translated in entries if english != '""\n'}


def translator(locale: str) -> Callable[[str], str]:
    """`locale` is one such as es or nl_BE. English stands in for whatever is missing."""
    path = shipped("i18n") / f"{locale[:2].lower()}.po"
    if not path.is_file():
        return str
    catalogue = read_catalogue(path)
    return lambda text: catalogue.get(text) or text
