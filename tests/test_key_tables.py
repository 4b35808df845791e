import pytest

from docs import key_tables


def test_the_manual_has_the_tables_that_the_settings_give():
    fresh = key_tables.fresh_pages()
    stale = [page.name for page, text in fresh.items() if text != page.read_text("utf-8")]
    assert not stale, "Run `python -m docs.key_tables`."


def test_a_table_of_keys_that_no_page_lists_is_an_error(tmp_path, monkeypatch):
    (tmp_path / "top.md").write_text("<!-- keys of [] -->\n<!-- end -->\n", "utf-8")
    monkeypatch.setattr(key_tables, "FOLDER", tmp_path)
    with pytest.raises(LookupError, match=r"No page lists model\.file\. Add <!-- keys of \[model] -->"):
        key_tables.fresh_pages()
