from utter.rules import classified_list


def test_the_list_answers_alike_before_and_after_it_is_indexed(monkeypatch, cmudict):
    monkeypatch.setattr(classified_list, "_SEARCHES_BEFORE_INDEXING", 300)
    listed = classified_list.ClassifiedList.of(cmudict[:500])
    words = ["", *listed.words, "aardwolves", "zzz"]
    expected = [
        [index for index, other in enumerate(listed.words) if other == word] for word in words
    ]
    for _ in range(3):
        assert [list(listed.places(word)) for word in words] == expected
