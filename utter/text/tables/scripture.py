"""The books of the Bible, with the Apocrypha, and the short forms by which they are cited."""

from utter.text.tables import pairs, word_set

_SHORT_FORMS = pairs(
    """genesis=Gen Gn, exodus=Ex Exod Exo, leviticus=Lev Lv, numbers=Num Nm, deuteronomy=Deut Dt,
    joshua=Josh Jos, judges=Judg Jdg Jgs, ruth=Ru, samuel=Sam Sm Sa, kings=Kgs Ki Kin,
    chronicles=Chr Chron, ezra=Ezr, nehemiah=Neh, esther=Esth Est, job=Jb, psalm=Ps Psa Psl,
    psalms=Pss, proverbs=Prov Prv Pr, ecclesiastes=Eccl Eccles Ecc, song=Sg, canticles=Cant,
    isaiah=Isa, jeremiah=Jer, lamentations=Lam, ezekiel=Ezek Eze Ez, daniel=Dan Dn, hosea=Hos,
    joel=Jl, amos=, obadiah=Obad Ob, jonah=Jon, micah=Mic, nahum=Nah, habakkuk=Hab,
    zephaniah=Zeph Zep, haggai=Hag, zechariah=Zech Zec, malachi=Mal, tobit=Tob, judith=Jdt,
    wisdom=Wis Wisd, sirach=Sir, ecclesiasticus=Ecclus, baruch=Bar, maccabees=Macc Mac,
    esdras=Esd, matthew=Matt Mat Mt, mark=Mk Mrk, luke=Lk Luk, john=Jn Jhn Joh, acts=,
    romans=Rom Rm, corinthians=Cor, galatians=Gal, ephesians=Eph, philippians=Phil Php,
    colossians=Col, thessalonians=Thess Thes, timothy=Tim Tm, titus=Tit, philemon=Philem Phlm Phm,
    hebrews=Heb, james=Jas, peter=Pet Pt, jude=, revelation=Rev Rv, apocalypse=Apoc"""
)
SHORT_BOOKS = {short: book for book, forms in _SHORT_FORMS.items() for short in forms.split()}
BOOKS = {book.title(): book for book in _SHORT_FORMS} | SHORT_BOOKS
# What else is cited by chapter and verse.
CITED = word_set("solomon songs revelations quran qur'an koran surah sura gita nephi alma mosiah")
# The books that come in parts, such as 1 Kings.
IN_PARTS = word_set(
    "samuel kings chronicles maccabees esdras corinthians thessalonians timothy peter john"
)
# Short forms that are also names, words or other abbreviations.
DOUBTFUL_BOOKS = word_set(
    """Gen Ex Lev Num Josh Jos Sam Sa Kin Est Pr Cant Isa Lam Dan Jon Mic Nah Hag Mal Wis Sir Bar
    Mac Matt Mat Mt Mk Rom Rm Gal Phil Php Col Tim Tit Pet Pt Rev Nm Sm Lv Ez Ob Rv Ru Dt Dn"""
)
