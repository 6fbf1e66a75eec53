def test_running_text_has_the_weak_forms_of_each_voice(cli):
    text = "Cold water and a bit of it."
    assert cli("transcribe", text, "--alphabet", "piper-us").out == (
        "kˈoʊld wˈɔːɾɚ ænd ɐ bˈɪt ʌv ɪt.\n"
    )
    assert cli("transcribe", text, "--alphabet", "kokoro").out == "kˈOld wˈɔɾəɹ ænd ə bˈɪt ʌv ɪt.\n"
