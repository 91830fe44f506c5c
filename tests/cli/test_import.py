from uam_core import load_city


def test_a_preview_saves_nothing_and_flags_correct_the_guess(uam, tmp_path):
    (tmp_path / "a.csv").write_text("what,lat,lon\nA,-97,32\n")
    refused = uam("import", tmp_path / "a.csv", "--out", tmp_path / "city")
    assert refused.status == 2 and "swapped" in refused.err
    flags = ["--swap", "--table", "sites", "--map", "name=what"]
    assert uam("import", tmp_path / "a.csv", *flags).status == 0
    assert not (tmp_path / "city").exists()
    assert uam("import", tmp_path / "a.csv", *flags, "--out", tmp_path / "city").status == 0
    assert load_city(tmp_path / "city")["sites"].iloc[0, :4].tolist() == ["A", "A", 32, -97]
    assert uam("import", tmp_path / "a.csv", "--map", "nmae=what").status == 2
    assert uam("import", tmp_path / "absent.csv").status == 2


def test_one_way_and_preview(uam, tmp_path):
    (tmp_path / "a.csv").write_text("id,lat,lon\nA,32,-97\nB,32.1,-97\n")
    (tmp_path / "b.csv").write_text("from,to\nA,B\n")
    words = ["import", "a.csv", "b.csv", "--out", "city", "--preview", "--json"]
    assert uam(*words).json["tables"]["corridors"] == 2
    assert uam(*words, "--one-way").json["tables"]["corridors"] == 1
    assert not (tmp_path / "city").exists()
