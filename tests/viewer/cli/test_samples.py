def test_a_sample_can_be_written_out_and_is_never_written_over(cli, tmp_path):
    assert "Synthetic" in cli("samples").stdout
    assert cli("samples", "roman", "--out", tmp_path).exit_code == 0
    assert "in 30 blocks" in cli("pit", tmp_path / "roman.toml").stdout
    assert cli("samples", "roman", "--out", tmp_path).exit_code == 2
