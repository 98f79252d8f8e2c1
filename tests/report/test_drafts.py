"""The folder in which a file is drafted, and the advice when its target is an input."""

import corridor
from corridor.report.files import check_target, replacing
from tests.helpers import refusal


def test_a_drafts_folder_has_the_rights_of_any_other(tmp_path):
    """On Windows, a file keeps the rights that it inherited there."""
    (tmp_path / "plain").mkdir()

    with replacing(tmp_path / "a.csv") as draft:
        assert draft.parent.stat().st_mode == (tmp_path / "plain").stat().st_mode
        draft.write_text("a")

    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.csv", "plain"]


def test_overwrite_is_advised_only_where_it_exists():
    sample = corridor.sample("trumpet")

    assert "--overwrite" in refusal(check_target, sample, [".csv"], [sample])
    assert refusal(check_target, sample, [".csv"], [sample], has_overwrite=False).endswith("Choose another name.")
