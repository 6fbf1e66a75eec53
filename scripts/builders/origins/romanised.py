"""Training words for pinyin, Japanese, Maori and Russian, made from their regular spellings.

The parts of names here are model-written. They make the words look like real names, which matters
to the guesser. Random syllables beside them show the rules every letter in every context.
"""

import random
import re
import unicodedata

from scripts.builders.origins.nearest import table
from scripts.builders.origins.wiktionary import TrainingWord
from utter.core.records import Phones
from utter.lexicon.alphabets.arpabet import VOWELS
from utter.origins.rule_set import without_doubles


def _pieces(word: str, sounds: dict[str, Phones]) -> list[str]:
    """Cut a word into the longest keys of `sounds`, from the left."""
    return re.findall("|".join(sorted(sounds, key=len, reverse=True)), word)


def _word(spelling: str, phones: list[str], stressed: int) -> TrainingWord:
    """`stressed` is an index into the vowels."""
    vowels = [at for at, phone in enumerate(phones) if phone in VOWELS]
    main = vowels[max(stressed, -len(vowels))]
    marked = [
        phone + ("1" if at == main else "0") if at in vowels else phone
        for at, phone in enumerate(phones)
    ]
    return TrainingWord(spelling, [without_doubles(marked)])


_PINYIN_INITIALS = table("""
    b=B p=P m=M f=F d=D t=T n=N l=L g=G k=K h=HH j,zh=JH q,ch=CH x,sh=SH r=R z=D_Z c=T_S s=S y=Y w=W
""")
_PINYIN_FINALS = table("""
    a=AA o=AO e=AH ai=AY ei=EY ao=AW ou=OW an=AA_N en=AH_N ang=AA_NG eng=AH_NG ong=AO_NG er=AA_R
    i=IY ia=Y_AA ie=Y_EH iao=Y_AW iu=Y_OW ian=Y_EH_N in=IH_N iang=Y_AA_NG ing=IH_NG iong=Y_AO_NG
    u=UW ua=W_AA uo=W_AO uai=W_AY ui=W_EY uan=W_AA_N un=UH_N uang=W_AA_NG ue,üe=W_EH ü=Y_UW
""")
# The finals that each group of initials takes, and those that are said otherwise after it.
_PINYIN_SYLLABLES = [
    ("b p m", "a o ai ei ao an en ang eng i ie iao ian in ing u", ""),
    ("f", "a o ei ou an en ang eng u", ""),
    ("d t", "a e ai ao ou an ang eng ong i ie iao ian ing u uo ui uan un", ""),
    ("n l", "a e ai ei ao ou an ang eng ong i ie iao iu ian in iang ing u uo uan un ü üe", ""),
    ("g k h", "a e ai ei ao ou an en ang eng ong u ua uo uai ui uan un uang", ""),
    ("zh ch sh", "a e ai ao ou an en ang eng ong i u ua uo uai ui uan un uang", "i=IH"),
    ("r", "e ao ou an en ang eng ong i u uo ui uan un", "i=IH"),
    ("z c s", "a e ai ao ou an en ang eng ong i u uo ui uan un", "i=IH"),
    ("j q x", "i ia ie iao iu ian in iang ing iong u ue uan un", "uan=W_EH_N"),
    ("y", "a e ao ou an ang ong i in ing u ue uan un", "e=EH an=EH_N uan=W_EH_N"),
    ("w", "a o ai ei an en ang eng u", ""),
    ("-", "a e ai ao ou an en ang er", ""),
]
_PINYIN_TONES = "\u0304\u0301\u030c\u0300"


def pinyin(draw: random.Random) -> TrainingWord:
    spelling, phones = "", []
    has_tones = draw.random() < 0.1
    for _ in range(draw.choice((1, 2, 2, 2, 2, 2, 2, 3, 3))):
        sizes = [len(first.split()) * len(last.split()) for first, last, _ in _PINYIN_SYLLABLES]
        initials, finals, special = draw.choices(_PINYIN_SYLLABLES, sizes)[0]
        initial, final = draw.choice(initials.split()).strip("-"), draw.choice(finals.split())
        phones += [*_PINYIN_INITIALS.get(initial, ()), *(_PINYIN_FINALS | table(special))[final]]
        if has_tones:  # the mark goes on a, e or the o of ou, and else on the last vowel
            tone = draw.choice(_PINYIN_TONES)
            final = re.sub("[ae]|o|[iuü](?![aeiou])", rf"\g<0>{tone}", final, count=1)
        spelling += (initial or ("'" if spelling else "")) + final
    return _word(unicodedata.normalize("NFC", spelling), phones, -1)


_JAPANESE = table("""
    a,ā,aa=AA i,ī,ii=IY u,ū,uu=UW e=EH ē,ei=EY o,ō,ou,oo=OW ai=AY k=K g=G s=S z=Z t=T d=D n=N h=HH
    f=F b=B p=P m=M y=Y r=R w=W j=JH sh,ssh=SH ch,tch=CH ts=T_S
""")
_MORAE = """
    a i u e o ka ki ku ke ko sa shi su se so ta chi tsu te to na ni nu ne no ha hi fu he ho ma mi mu
    me mo ya yu yo ra ri ru re ro wa ga gi gu ge go za ji zu ze zo da de do ba bi bu be bo kyō kyū
    shō shū sha chō chū cha ryō ryū jō jū ja kō tō sō dō yū gyo hyō myō nya kou shou yuu kei sei rei
    ken shin jun san kan ren gen hon den kai sai dai tai hatto nikko sappo isshi etchu mitte
"""
_JAPANESE_PARTS = """
    yama kawa gawa moto mura shima jima naka hashi bashi saki zaki zawa sawa hara bara guchi kuchi
    matsu fuji taka take mori kita nishi higashi minami miya oka ishi iwa kuro shiro aki haru natsu
    fuyu yoshi hiro masa kazu toshi nobu yuki michi nori tomo yasu hide shige katsu tetsu mitsu kiyo
    suke tarō ichi jirō hiko ko ko mi ta da no ya ki shi uchi ue shita tani sugi kami naga hama saka
    fuku toku ina kuma tsuka zuka bayashi hayashi mizu kura sato ike hoshi hana asa chika ō waka
"""


def japanese(draw: random.Random) -> TrainingWord:
    """Hepburn spelling. Japanese has pitch and no stress, and English stresses the penult."""
    if draw.random() < 0.6:
        spelling = "".join(draw.choices(_JAPANESE_PARTS.split(), k=2))
    else:
        spelling = "".join(draw.choices(_MORAE.split(), k=draw.randint(2, 4)))
    said = re.sub("e$", "ē", re.sub("(?<=.)suke$", "ske", spelling))
    if draw.random() < 0.2:  # as passports write a long o
        spelling = re.sub("ō(?![aiueoō])", "oh", spelling)
    phones = [phone for piece in _pieces(said, _JAPANESE) for phone in _JAPANESE[piece]]
    return _word(spelling, phones, -2)


_MAORI = table("""
    a,ā=AA e=EH ē,ei=EY i,ī=IY o,ō=AO u,ū=UW ai,ae=AY ao=AW au,ou=OW oi,oe=OY
    h=HH k=K m=M n=N ng=NG p=P r=R t=T w=W wh=F
""")
_MAORI_PARTS = """
    whanga whaka wai roto manga maunga motu puke nui roa iti rangi tangi moana papa awa one tara
    kai ara hine tāne tama whare whenua marama rua toa kura pō ngā mata rau tai hau kōwhai tiki
    huia wera ahi rere aroha mana kiri pare hoki nga tahi whetū manu ika ao tea pounamu rewa
"""


def maori(draw: random.Random) -> TrainingWord:
    """The stress is on a long vowel, else a diphthong, else the first of the last four morae."""
    spelling = ""
    for _ in range(draw.randint(2, 3)):
        if draw.random() < 0.5:
            spelling += draw.choice(_MAORI_PARTS.split())
            continue
        spelling += draw.choice([*"hkkmnprrttw", "ng", "wh", ""])
        spelling += draw.choice([*"aaaaaeeiiioouu" * 2, *"āāēīōū", "ai", "au", "ae", "ou", "ei"])
    pieces = _pieces(re.sub("e$", "ē", spelling), _MAORI)
    phones = [phone for piece in pieces for phone in _MAORI[piece]]
    if pieces[-1] == "o":
        phones[-1] = "OW"
    vowels = [piece for piece in _pieces(spelling, _MAORI) if _MAORI[piece][0] in VOWELS]
    near_end = range(max(len(vowels) - 4, 0), len(vowels))
    long = [at for at in near_end if vowels[at] in "āēīōū"]
    diphthongs = [at for at in near_end[:-1] if len(vowels[at]) > 1]
    stressed = [*long, *diphthongs, near_end[0]][0]
    return _word(spelling, phones, min(stressed, sum(each in VOWELS for each in phones) - 1))


_RUSSIAN = table("""
    a=AA e=EH i=IY o=AO u,ou=UW y=IH J=Y ë=Y_AO aJ,ai=AY eJ,ei=EY oJ,oi=OY b=B v,w=V g=G d=D zh=ZH
    z=Z k,kh=K h=HH l=L m=M n=N p=P r=R s=S t=T f=F ts=T_S ch,tch=CH sh=SH shch=SH_CH x=K_S
""")
# A capital marks the stress. Given names make patronymics and surnames.
_RUSSIAN_MEN = """
    ivAn borIs stepAn romAn antOn maksIm vladImir aleksAndr vIktor fyOdor semyOn konstantIn makAr
    zakhAr yegOr olEg denIs vadIm ruslAn bogdAn artyOm rodiOn trofIm yefIm gerAsim leonId prOkhor
    tIkhon filIpp mikhaIl danIl kirIll stanislAv vyacheslAv yaroslAv vladislAv Osip ignAt tarAs glEb
"""
_RUSSIAN_NAMES = """
    sergEy andrEy aleksEy nikolAy matvEy timofEy dmItriy vasIliy grigOriy yevgEniy anatOliy arkAdiy
    gennAdiy valEriy yUriy pyOtr pAvel ilyA nikIta Igor Olga tatyAna natAlya yelEna irIna svetlAna
    lyudmIla nadEzhda lyubOv galIna yekaterIna anastasIya ksEniya dArya yUliya oksAna varvAra zOya
    sAsha mAsha mIsha natAsha alyOsha volOdya kOlya vAnya tAnya kAtya seryOzha pEtya zhEnya grIsha
    nOvgorod irkUtsk smolEnsk vorOnezh chelyAbinsk novosibIrsk krasnoyArsk arkhAngelsk yakUtsk
    volgogrAd vladivostOk kazAn ryazAn samAra kalUga bryAnsk tOmsk tolstOy krasnodAr bolshOy
"""
# Stems that keep their stress, and then stems whose ending takes it.
_RUSSIAN_STEMS = """
    vOlk zAyts nOvik morOz lEbed gOlub medvEd zhUk bYk kalIn chEkh pUshk gOrb kUrb krAvch shchUk
    yAkovl turgEn bulgAk kalAshnik mElnik rYbnik solzhenIts gagAr kutUz suvOr potyOmk yEl prokOf
    sorOk nikIt belyAk shIshk mYshk kOshk zhdAn bUlych ushAk tsvetA akhmAt nabOk chAyk zhUkhr
"""
_RUSSIAN_BARE_STEMS = """
    smirn kuznets pop sokol kozl petr orl krasn chern gonchar rybak polyak shcherbak komar kryl frol
    tit bel zhuravl khrushch gorbach tretyak bobr drozd yersh zhark chizh kudryash tsar glazun dubr
    shest ozer vorob voronts tikh lavr zakh shuv myasnik pirog sverdl skvorts rzhan khlest zvezd
"""
_RUSSIAN_ENDINGS = (
    "ov ova ev eva in ina sky skaya skiy skii enko ich itch yev yeva kin kina off nikov ovo a y i"
)
_RUSSIAN_STRESSED_ENDINGS = "Ov Ova Ov Ova yOv Ovsky Evsky Ovskaya Insky Enko Ovich Evich Oy Uk In"


def russian(draw: random.Random) -> TrainingWord:
    """The stress of a Russian name cannot be told from its letters, but its ending is a hint."""
    kind = draw.random()
    if kind < 0.1:
        marked = draw.choice((_RUSSIAN_MEN + _RUSSIAN_NAMES).split())
    elif kind < 0.25:
        ending = draw.choice(("ov", "ova", "ovich", "ovitch", "ovna", "ych"))
        marked = draw.choice(_RUSSIAN_MEN.split()) + ending
    elif kind < 0.3:
        name = draw.choice([name for name in _RUSSIAN_NAMES.split() if name[-1] == "y"])
        marked = name.replace("iy", "y") + draw.choice(("ev", "eva", "evich", "evitch", "evna"))
    else:
        is_bare = draw.random() < 0.35
        stem = draw.choice((_RUSSIAN_BARE_STEMS if is_bare else _RUSSIAN_STEMS).split())
        if draw.random() < 0.7:
            stem = _russian_stem(draw, is_bare)
        endings = _RUSSIAN_STRESSED_ENDINGS if is_bare else _RUSSIAN_ENDINGS
        marked = stem + draw.choice(endings.split())
    if draw.random() < 0.3:  # other systems of romanisation
        marked = re.sub("(?<=[aeoAEO])y(?![aeiouAEIOU])", "i", marked)
        marked = re.sub("(iy|y)$", draw.choice(("y", "i")), marked).replace("kh", "h")
    spelling = marked.lower()
    before_stress = re.split("[AEIOUY]", marked)[0] if marked != spelling else ""
    stressed = sum(phone in VOWELS for phone in _russian_phones(spelling[: len(before_stress) + 1]))
    return _word(spelling, _russian_phones(spelling), max(stressed - 1, 0))


def _russian_stem(draw: random.Random, is_bare: bool) -> str:
    single = "b v g d zh z k l m n p r s t f kh ts ch sh b v d k l m n r s t"
    clusters = "br vl gr dr kr pr tr sk st sv zv sm shch gl pl sl vs dv"
    codas = "sk shk chk rk ln nts rsh zhn tk dn lk rn shn bk zn"
    vowels = [draw.choice([*"aaaoooeeiiuy", "ya", "yu"]) for _ in range(draw.choice((1, 2, 2)))]
    if not is_bare:
        vowels[-1] = vowels[-1][:-1] + vowels[-1][-1].upper()
    onsets = [draw.choice(f"{single} {clusters}".split()) for _ in vowels]
    syllables = "".join(onset + vowel for onset, vowel in zip(onsets, vowels, strict=True))
    return syllables + draw.choice(f"{single} {codas}".split())


def _russian_phones(spelling: str) -> list[str]:
    """J stands for y as a consonant."""
    said = re.sub("(iy|ii|yi|(?<![aeo])y)$", "i", spelling)
    said = re.sub("v(?=$|sk|ts|k)", "f", said)
    said = re.sub("y(?=[aeiou])", "-J", said)  # the hyphen keeps it out of a diphthong
    said = re.sub("(?<=[aeo])y", "J", said)
    return [phone for piece in _pieces(said, _RUSSIAN) for phone in _RUSSIAN[piece]]
