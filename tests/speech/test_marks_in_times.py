import json


def test_json_times_have_the_marks_of_ssml(cli, tmp_path):
    files = ("-o", tmp_path / "a.wav", "--times", tmp_path / "a.json", "--model", "tree")
    assert cli("say", '<speak>One <mark name="half"/> two</speak>', *files).code == 0
    times = json.loads((tmp_path / "a.json").read_text(encoding="utf-8"))
    (mark,) = times["marks"]
    assert mark["name"] == "half" and 0 < mark["time"] <= times["words"][1]["start_time"]
    cli("say", "One two", *files)
    assert "marks" not in json.loads((tmp_path / "a.json").read_text(encoding="utf-8"))
