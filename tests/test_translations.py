from string import Formatter

import pytest
from support import HAMILTON, ROOT, run
from update_translations import LANGUAGES, english_texts

from astro_azimuth_plugin import api, messages
from astro_azimuth_plugin.translations import read_catalogue, translator

ENGLISH = english_texts()


def placeholders(text):
    return sorted(
        (name, form, how or "")
        for _, name, form, how in Formatter().parse(text)
        if name is not None
    )


@pytest.fixture(params=LANGUAGES)
def language(request):
    messages.set_translator(translator(f"{request.param}_XX"))
    yield request.param
    messages.set_translator(str)


def test_every_text_is_translated_with_its_own_placeholders(language):
    catalogue = read_catalogue(ROOT / "i18n" / f"{language}.po")
    assert [text for text in ENGLISH if not catalogue.get(text)] == []
    assert [text for text in catalogue if text not in ENGLISH] == [], "run `make translations`"
    assert [text for text in catalogue if placeholders(text) != placeholders(catalogue[text])] == []


def test_errors_and_reports_are_translated_and_numbers_are_not(language):
    files = HAMILTON / "fieldbook.csv", HAMILTON / "stations.csv"
    with pytest.raises(api.InputError, match={"es": "fila 2", "nl": "rij 2"}[language]):
        run("reduce", files[0])
    report = api.run("reduce", *files).to_html()
    assert ">Sun<" not in report
    assert "357°23′03.08″" in report
    assert "Geodetic azimuth" not in report
