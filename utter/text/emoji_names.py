"""The names of emoji, which are the short names of the Unicode Consortium's CLDR."""

from functools import cache

from utter.text.plain_forms import fold
from utter.text.tables import pairs
from utter.text.tables.abbreviations import SYMBOLS

LONGEST = 8  # characters in one emoji, such as a family or a flag, once it is folded
# Plainer words for some that often stand in a sentence.
_PLAINER = pairs(
    """🔒=lock, 🔓=unlock, 🔍=magnifying glass, 🔎=magnifying glass, 🗑=trash, 🍦=ice cream,
    ☕=coffee, 🚗=car, 🐶=dog, 🐱=cat, 🍺=beer, 🍻=beers, 🍎=apple, 🍷=wine, 🥛=milk, 🍰=cake,
    🎂=cake, 🍔=burger, 🍟=fries, 🚂=train, 📱=phone, 📞=phone, 📧=email, 💰=money, ❤=heart,
    🌧=rain, 🍵=tea, 🍜=noodles, ➕=plus, 🔊=speaker"""
)


@cache
def emoji_names() -> dict[str, str]:
    """The name of each emoji, by its folded form, which has no joiners and no skin tone."""
    from emoji import EMOJI_DATA

    names: dict[str, str] = {}
    for written, data in EMOJI_DATA.items():
        key, name = fold(written)[0], data["en"].strip(":").replace("_", " ")
        # Signs such as © and the keycap digits have readings of their own.
        if key.isascii() or key in SYMBOLS or "skin tone" in name:
            continue
        is_flag = "\U0001f1e6" <= key[0] <= "\U0001f1ff"
        names.setdefault(key, f"flag of {name}" if is_flag else name)
    return names | _PLAINER
