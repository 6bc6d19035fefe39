import pytest

from jsppr_compile.errors import InputError
from jsppr_compile.files.versions import require_known_version


@pytest.mark.parametrize("version", [1, 2, 3])
def test_every_version_up_to_the_newest_is_read(version):
    require_known_version("jsppr-thing", version, 3)


@pytest.mark.parametrize(
    ("version", "cause"),
    [(4, "version 4 of jsppr-thing.*up to 3; upgrade"), (0, "at least 1, but is 0"), (-1, "at least 1")],
)
def test_any_other_is_refused_with_its_file(version, cause):
    with pytest.raises(InputError, match=f"^a.json: .*{cause}"):
        require_known_version("jsppr-thing", version, 3, path="a.json")
