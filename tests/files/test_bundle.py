from jsppr_compile.files.bundle import Bundle


def test_the_stage_of_a_killed_run_is_cleared_and_nothing_else(tmp_path):
    bundle = Bundle("pack", 1)
    with bundle.staged(tmp_path) as killed:
        pass
    for folder in (killed, tmp_path / ".pack-notes"):
        folder.mkdir()
        (folder / "file").touch()
    with bundle.staged(tmp_path):
        pass
    assert [path.name for path in tmp_path.iterdir()] == [".pack-notes"]
