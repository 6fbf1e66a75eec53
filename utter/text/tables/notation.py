"""The notations of chords, timetables and dictionaries. A capital stands for a letter's name."""

from utter.text.tables import pairs, word_set

ACCIDENTALS = pairs("b=flat, ♭=flat, #=sharp, ♯=sharp, ♮=natural")
CHORD_QUALITIES = pairs(
    "maj=major, M=major, min=minor, m=minor, dim=diminished, aug=augmented, sus=sus, add=add"
)
# Chords and notes that look like plain words.
CHORD_WORDS = word_set("Ab Eb Am Em Abm Ebm").union(
    note + flat + quality
    for note in "ABCDEFG"
    for flat in ("", "b")
    for quality in ("maj", "min", "dim", "aug", "sus")
)

# The days of a timetable, in their order.
DAY_LETTERS = pairs(
    """M=monday, Mo=monday, T=tuesday, Tu=tuesday, W=wednesday, We=wednesday, Th=thursday,
    R=thursday, F=friday, Fr=friday, Sa=saturday, S=saturday, Su=sunday"""
)

# Short forms that are known by their period, since they are words, names or initials without it.
# One with a capital needs that capital.
CLIPPED = pairs(
    """Lat=latin, Gk=greek, Gr=greek, Fr=french, Ger=german, Sp=spanish, Span=spanish,
    Ital=italian, Port=portuguese, Heb=hebrew, Skt=sanskrit, Eng=english, Russ=russian,
    Arab=arabic, Du=dutch, Jap=japanese, Chin=chinese, Pers=persian, Scand=scandinavian,
    Amer=american, Brit=british, pop=population, cent=century, lit=literally, fig=figuratively,
    adj=adjective, adv=adverb, prep=preposition, pron=pronoun, conj=conjunction, sing=singular,
    pl=plural, masc=masculine, fem=feminine, obs=obsolete, colloq=colloquial, syn=synonym,
    trans=translated, ed=edition, illus=illustrated, vol=volume, ch=chapter, max=maximum,
    min=minimum, temp=temperature, bal=balance, elev=elevation, alt=altitude, lat=latitude,
    diam=diameter, dia=diameter, ref=reference, req=required, opt=optional, dep=departure,
    arr=arrival, exp=expires, addr=address, doc=document, mo=month, pres=president,
    gov=government, sec=section, secy=secretary, treas=treasurer, dir=director, inv=invoice,
    ins=insurance, int=interest, tot=total, prev=previous, cont=continued, ans=answer,
    ques=question, def=definition, freq=frequency, prob=probably, usu=usually, lang=language,
    hosp=hospital, elem=elementary, acad=academy, lib=library, soc=society, equip=equipment,
    maint=maintenance, num=number, cust=customer, ea=each, gal=gallon, ht=height, wt=weight,
    conf=conference, dest=destination, qual=quality, sig=signature"""
)

# Words of verse and dialect that end in an apostrophe.
ELIDED = pairs("th=the, t=to, o=of, wi=with, i=in, tho=though, thro=through, ol=old, an=and")
