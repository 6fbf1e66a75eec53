import pytest

from utter import Utter
from utter.core.errors import InputError
from utter.teaching.respellings import respell, sounds_like

SAID = """
shiv-AWN = SH IH0 V AO1 N
Shiv-AWN = SH IH0 V AO1 N
shivAWN = SH IH0 V AO1 N
shiv AWN = SH IH0 V AO1 N
(shiv–AWN) = SH IH0 V AO1 N
shiv-'awn = SH IH0 V AO1 N
shiv-áwn = SH IH0 V AO1 N
shə-VAWN = SH AH0 V AO1 N
KEE-va = K IY1 V AH0
KWEE-vuh = K W IY1 V AH0
SEER-shuh = S IH1 R SH AH0
SUR-shuh = S ER1 SH AH0
koo-ber-NET-eez = K UW0 B ER0 N EH1 T IY0 Z
EN-jin-eks = EH1 N JH IH0 N EH0 K S
luh HOY-uh = L AH0 HH OY1 AH0
wah-KEEN = W AA0 K IY1 N
WUUS-ter = W UH1 S T ER0
her-MY-oh-nee = HH ER0 M AY1 OW0 N IY0
KEEN-wah = K IY1 N W AA0
ah-sah-EE = AA0 S AA0 IY1
NYOH-kee = N Y OW1 K IY0
ZHAHK = ZH AA1 K
ahn = AA1 N
yohn = Y OW1 N
john = JH AA1 N
Kuhn = K UW1 N
nwin = N W IH1 N
TY-ger = T AY1 G ER0
EYE-oh-wuh = AY1 OW0 W AH0
I-oh-wuh = AY1 OW0 W AH0
A-mee = EY1 M IY0
MY-kel = M AY1 K AH0 L
BOT-l = B AA1 T AH0 L
MASS-uh-CHOO-sits = M AE2 S AH0 CH UW1 S IH0 T S
GEE-zer = G IY1 Z ER0
LOW-gun = L OW1 G AH0 N
PUT-ing = P UH1 T IH0 NG
shmoo-KOW-ski = SH M UW0 K AW1 S K IY0
KNIGHT-lee = N AY1 T L IY0
PYOO-jit = P Y UW1 JH IH0 T
FEW-shuh = F Y UW1 SH AH0
ko-PAIR = K OW0 P EH1 R
KATE-lin = K EY1 T L IH0 N
see-kwul = S IY1 K W AH0 L
SEE-KWUL = S IY1 K W AH0 L
JAY-sahn = JH EY1 S AA0 N
A I = EY2 AY1
a i = EY2 AY1
A.I. = EY2 AY1
S-Q-L = EH2 S K Y UW2 EH1 L
open AI = OW1 P AH0 N EY2 AY2
my SQL = M AY1 EH2 S K Y UW2 EH2 L
vitamin A = V AY1 T AH0 M AH0 N EY2
engine x = EH1 N JH AH0 N EH2 K S
engine-X = EH1 N JH AH0 N EH2 K S
e-mail = IY1 M EY2 L
a cat = AH0 K AE1 T
sequel = S IY1 K W AH0 L
SEQUEL = S IY1 K W AH0 L
nine one one = N AY1 N W AH2 N W AH2 N
MOW-ee = M AW1 IY0
NEES = N IY1 S
nees = N IY1 S
shar-LEES = SH AA0 R L IY1 S
knees = N IY1 Z
days = D EY1 Z
SEAN = SH AO1 N
HARR-ee = HH AE1 R IY0
web 3 = W EH1 B TH R IY2
"""


@pytest.fixture(scope="module")
def pronouncer(tmp_path_factory):
    return Utter("tree", tmp_path_factory.mktemp("empty"))._pronouncer()


@pytest.mark.parametrize(("text", "phones"), [row.split(" = ") for row in SAID.strip().split("\n")])
def test_what_it_sounds_like_is_read_as_people_write_it(pronouncer, text, phones):
    assert " ".join(sounds_like(pronouncer, text)) == phones


@pytest.mark.parametrize("text", ["", " - ", "猫", "a" * 2000])
def test_what_cannot_be_said_is_refused(pronouncer, text):
    with pytest.raises(InputError):
        sounds_like(pronouncer, text)


@pytest.mark.parametrize("text", ["shiv-AWN", "engine x", "sequel"])
def test_a_respelling_is_never_taken_for_phones(cli, text):
    ended = cli("correct", "word", text, "--model", "tree")
    assert ended.code == 1 and "--like" in ended.err


@pytest.mark.parametrize(
    ("phones", "text"),
    [
        ("K W IY1 V AH0", "KWEE-vuh"),
        ("SH IH0 V AO1 N", "shih-VAWN"),
        ("B EH1 T ER0", "BET-ur"),
        ("N IY1 S", "NEESS"),
        ("AY1 L AH0 N D", "EYE-luhnd"),
        ("k a", None),
    ],
)
def test_phones_are_respelt_as_people_write_them(pronouncer, phones, text):
    assert respell(pronouncer, tuple(phones.split())) == text


@pytest.mark.slow
def test_nearly_every_respelling_is_read_back_as_the_same_phones(pronouncer):
    entries = list(pronouncer.base.classified)[11::150]
    same = [
        [phone[:2] for phone in sounds_like(pronouncer, respell(pronouncer, entry.phones))]
        == [phone[:2] for phone in entry.phones]
        for entry in entries
    ]
    assert sum(same) > 0.98 * len(same)


def test_an_r_between_consonants_or_after_one_is_respelt_as_a_syllable(utter):
    assert utter.respell(["P", "Y", "AO1", "T", "R"]) == "PYAW-tur"
