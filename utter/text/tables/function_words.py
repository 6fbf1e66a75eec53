"""Umeda and Teranishi's word classes for the closed classes of English, and the weak forms.

The codes are those of the paper's appendix. A word with several classes has them commonest
first. Open-class words are in data/word_classes.txt.
"""

from utter.text.tables import listed, word_set

WORDS_BY_CLASSES = {
    # Articles, demonstratives and quantitative adjectives.
    "TCA": "a an",
    "TCE": "the",
    "ADA": "that",
    "ADI": "this",
    "ADO": "those",
    "ADE": "these",
    "AQ": "no all some few many every each any several another such",
    "AQ B": "much more most less least enough",
    "A#": "first third fourth fifth sixth seventh eighth ninth tenth",
    # Pronouns: 1 nominative, 2 possessive, 3 objective, 4 reflexive, 5 possessive pronoun,
    # 6 nominative = objective, 7 possessive = objective.
    "M1I": "i",
    "M1H": "he",
    "M1S": "she",
    "M1W": "we",
    "M1D": "they",
    "M1Y": "thou ye",
    "M2I": "my",
    "M2Y": "your thy",
    "M2H": "his",
    "M2T": "its",
    "M2W": "our",
    "M2D": "their",
    "M3I": "me",
    "M3Y": "thee",
    "M3H": "him",
    "M3W": "us",
    "M3D": "them 'em",
    "M4I": "myself",
    "M4Y": "yourself yourselves",
    "M4H": "himself",
    "M4S": "herself",
    "M4T": "itself oneself",
    "M4W": "ourselves",
    "M4D": "themselves",
    "M5I N": "mine",
    "M5Y": "yours",
    "M5S": "hers",
    "M5W": "ours",
    "M5D": "theirs",
    "M6Y": "you",
    "M6T": "it",
    "M7S": "her",
    # Not in the paper: a subject contracted with an auxiliary, with be or with have.
    "MVX": "i'll you'll he'll she'll it'll we'll they'll that'll who'll there'll let's "
    "i'd you'd he'd she'd it'd we'd they'd who'd",
    "MVB": "i'm you're he's she's it's we're they're that's there's here's who's what's where's "
    "how's 'tis 'twas",
    "MVH": "i've you've we've they've who've",
    # Interrogatives and relatives.
    "WHA": "what whatever",
    "WHO": "who whoever",
    "WHI": "which whichever",
    "WHN": "when whenever",
    "WHR": "where wherever whereby wherein",
    "WHY": "why",
    "WHS": "whose",
    "WHM": "whom",
    "WHW": "how",
    # Auxiliaries: X modal, B be, D do, H have; N marks a negative, which is stressed.
    "VXO": "shall must could would should might ought",
    "VXO N": "will can may",
    "VXN": "can't cannot won't shan't mustn't couldn't wouldn't shouldn't mightn't needn't",
    "VHO": "have has could've would've should've must've might've",
    "VHR": "had",
    "VHG": "having",
    "VHN": "haven't hasn't hadn't",
    "VBO": "be am is are",
    "VBP": "was were",
    "VBQ": "been",
    "VBG": "being",
    "VBN": "isn't aren't wasn't weren't ain't",
    "VDO": "do does",
    "VDP": "did",
    "VDN": "don't doesn't didn't",
    # Adverbs: I degree, E place, N negative, R special.
    "BI": "very quite almost too fairly somewhat nearly",
    "BE": "there here",
    "BN": "not never hardly seldom scarcely rarely",
    "BRS": "so",
    "BRO": "only",
    "BRR": "rather",
    "BRN": "neither",
    "BRI": "either",
    "BRE": "even",
    "BRB": "both",
    "BRC": "according",
    "B": "also then now just always often already again ever soon once still sometimes perhaps "
    "maybe instead together away today tomorrow yesterday tonight twice else ago please",
    # Prepositions: 1 only that, 2 also adverbs, 3 also conjunctions.
    "P1": "in at on from with upon beside by into onto within without among amongst against "
    "during toward towards despite via per versus amid beneath beyond except throughout unlike",
    "P1 VTO": "like",
    "P1 A": "near",
    "P1F": "of",
    "P1T": "to",
    "P1R": "for",
    "P1B": "between",
    "P2U": "up down off out",  # after a verb these belong to it
    "P2": "over under above about across along around behind below through inside outside",
    "P3": "after till since before until than",
    # Conjunctions.
    "C1A": "and",
    "C1B": "but",
    "C1R": "or",
    "C2": "nor yet",
    "C3": "however moreover anyway therefore thus hence meanwhile nevertheless otherwise "
    "furthermore",
    "C4": "unless while whilst though although lest because whether whereas",
    "C4A": "as",
    "C4I": "if",
    # Interjections.
    "I": "oh ah yes yeah hello hi hey alas wow oops ouch okay hmm goodbye um uh",
    # Indefinite pronouns are stressed, as nouns are.
    "N": "someone somebody something anyone anybody anything everyone everybody everything "
    "nobody nothing none others",
}

# The stems of reporting verbs, after which "that" opens a clause.
REPORTING_VERBS = tuple(
    listed(
        """say said think thought know knew believ show find found mean suggest claim argu report
    stat not hope fear agree admit explain announc realiz assum ensur indicat conclud insist"""
    )
)
# Before these, "that" is the demonstrative of a phrase such as "that morning".
TIME_NOUNS = word_set(
    """morning afternoon evening night day week weekend month year season spring summer autumn fall
    winter term semester quarter decade century moment instant minute hour monday tuesday wednesday
    thursday friday saturday sunday christmas"""
)
IRREGULAR_PLURALS = word_set("people men women children feet teeth sheep fish cattle staff")

# word: (weak form, the weak form before a vowel). Stressed or stranded, a word keeps its full form.
WEAK_FORMS = {
    "a": ("AH0", "AH0"),
    "an": ("AH0 N", "AH0 N"),
    "the": ("DH AH0", "DH IY0"),
    "to": ("T AH0", "T UW0"),
    "of": ("AH0 V", "AH0 V"),
    "for": ("F ER0", "F ER0"),
    "from": ("F R AH0 M", "F R AH0 M"),
    "at": ("AH0 T", "AH0 T"),
    "as": ("AH0 Z", "AH0 Z"),
    "and": ("AH0 N D", "AH0 N D"),
    "but": ("B AH0 T", "B AH0 T"),
    "or": ("ER0", "ER0"),
    "than": ("DH AH0 N", "DH AH0 N"),
    "that": ("DH AH0 T", "DH AH0 T"),
    "them": ("DH AH0 M", "DH AH0 M"),
    "her": ("HH ER0", "HH ER0"),
    "his": ("HH IH0 Z", "HH IH0 Z"),
    "am": ("AH0 M", "AH0 M"),
    "are": ("ER0", "ER0"),
    "was": ("W AH0 Z", "W AH0 Z"),
    "were": ("W ER0", "W ER0"),
    "can": ("K AH0 N", "K AH0 N"),
    "could": ("K UH0 D", "K UH0 D"),
    "would": ("W UH0 D", "W UH0 D"),
    "should": ("SH UH0 D", "SH UH0 D"),
    "have": ("HH AH0 V", "HH AH0 V"),
    "has": ("HH AH0 Z", "HH AH0 Z"),
    "had": ("HH AH0 D", "HH AH0 D"),
}
# The dictionary lists these with the weak form first.
STRONG_FORMS = {"a": "EY1", "the": "DH IY1", "and": "AE1 N D"}

# The class of a word in no list, by its ending. The longest ending wins; else a noun or verb.
CLASSES_BY_ENDING = {
    "B": "ly wards wise",
    "VAG N": "ing",
    "VAR A": "ed",
    "VAO": "ize izes ify ifies yze yzes",
    "VAO N": "ise ises ate ates",
    "A": "ous ful less able ible ish ical esque iest like",
    "A N": "al ic ive ary ian ese ular",
    "N2": "'s",
}
