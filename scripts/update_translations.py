"""Brings the catalogues in i18n/ into step with the source. New texts are left blank."""

from __future__ import annotations

import ast
import json
from pathlib import Path

from astro_azimuth_plugin.translations import read_catalogue

ROOT = Path(__file__).resolve().parent.parent
SOURCE = ROOT / "astro_azimuth_plugin"
LANGUAGES = {"es": "Spanish", "nl": "Dutch"}

HEADER = """\
# Astro Azimuth in {name}. Machine-made: no {name}-speaking surveyor has reviewed it.
msgid ""
msgstr ""
"Language: {code}\\n"
"Content-Type: text/plain; charset=UTF-8\\n"
"""


def english_texts() -> dict[str, str]:
    """Each with the first file that has it."""
    texts: dict[str, str] = {}
    for path in sorted(SOURCE.rglob("*.py")):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        calls = (node for node in ast.walk(tree) if isinstance(node, ast.Call))
        for call in sorted(calls, key=lambda call: call.lineno):
            if getattr(call.func, "id", "") == "tr":
                if not isinstance(call.args[0], ast.Constant):
                    raise SystemExit(f"{path}, line {call.lineno}: tr needs a literal text.")
                texts.setdefault(call.args[0].value, path.relative_to(SOURCE).as_posix())
    return texts


def write_catalogue(code: str, translated: dict[str, str]) -> None:
    def quoted(text: str) -> str:
        return json.dumps(text, ensure_ascii=False)

    entries = (
        f"\n#: {source}\nmsgid {quoted(text)}\nmsgstr {quoted(translated.get(text, ''))}\n"
        for text, source in english_texts().items()
    )
    header = HEADER.format(name=LANGUAGES[code], code=code)
    (ROOT / "i18n" / f"{code}.po").write_text(header + "".join(entries), encoding="utf-8")


if __name__ == "__main__":
    for code in LANGUAGES:
        path = ROOT / "i18n" / f"{code}.po"
        write_catalogue(code, read_catalogue(path) if path.exists() else {})
