"""Units, currencies and the words that say what kind of number follows."""

from utter.text.tables import listed, pairs, word_set

# symbol=singular, or singular/plural where adding s would be wrong. Case matters.
UNITS = pairs(
    """%=percent/percent, pct=percent/percent, ‰=per mille/per mille, °=degree, deg=degree,
    °F=degree fahrenheit/degrees fahrenheit, °C=degree celsius/degrees celsius,
    °K=kelvin/kelvin, °N=degree north/degrees north, °S=degree south/degrees south,
    °E=degree east/degrees east, °W=degree west/degrees west, rad=radian,
    nm=nanometer, μm=micrometer, mm=millimeter, cm=centimeter, m=meter, km=kilometer,
    in=inch/inches, ft=foot/feet, yd=yard, mi=mile, nmi=nautical mile, ly=light year,
    AU=astronomical unit, ha=hectare, ac=acre, sqft=square foot/square feet, sqm=square meter,
    ng=nanogram, μg=microgram, mcg=microgram, mg=milligram, g=gram, kg=kilogram, t=ton,
    oz=ounce, lb=pound, ml=milliliter, mL=milliliter, μL=microliter, μl=microliter,
    cl=centiliter, dl=deciliter, dL=deciliter, l=liter, L=liter, cc=cubic centimeter,
    gal=gallon, qt=quart, pt=point, tsp=teaspoon, tbsp=tablespoon, bbl=barrel,
    ns=nanosecond, μs=microsecond, ms=millisecond, s=second, sec=second, min=minute, h=hour,
    hr=hour, d=day, wk=week, mo=month, yr=year,
    mph=mile per hour/miles per hour, kph=kilometer per hour/kilometers per hour,
    kmh=kilometer per hour/kilometers per hour, kn=knot, kt=knot,
    mpg=mile per gallon/miles per gallon, rpm=revolution per minute/revolutions per minute,
    bpm=beat per minute/beats per minute, fps=frame per second/frames per second,
    wpm=word per minute/words per minute, dpi=dot per inch/dots per inch,
    ppm=part per million/parts per million, ppb=part per billion/parts per billion,
    psi=pound per square inch/pounds per square inch,
    Hz=hertz/hertz, kHz=kilohertz/kilohertz, MHz=megahertz/megahertz, GHz=gigahertz/gigahertz,
    THz=terahertz/terahertz, dB=decibel, mW=milliwatt, W=watt, kW=kilowatt, MW=megawatt,
    GW=gigawatt, Wh=watt hour, kWh=kilowatt hour, MWh=megawatt hour, GWh=gigawatt hour,
    TWh=terawatt hour, mV=millivolt, V=volt, kV=kilovolt, μA=microamp, mA=milliamp, A=amp,
    mAh=milliamp hour, Ah=amp hour, Ω=ohm, kΩ=kilo ohm, MΩ=mega ohm, pF=pico farad,
    nF=nano farad, μF=micro farad, J=joule, kJ=kilojoule, MJ=megajoule, eV=electron volt,
    cal=calorie, kcal=kilocalorie, hp=horsepower/horsepower, N=newton, kN=kilonewton,
    Nm=newton meter, Pa=pascal, hPa=hectopascal, kPa=kilopascal, MPa=megapascal,
    mbar=millibar, atm=atmosphere, mmHg=millimeter of mercury/millimeters of mercury,
    mol=mole, mmol=millimole, lm=lumen, K=kelvin/kelvin, p=penny/pence,
    F=degree fahrenheit/degrees fahrenheit, C=degree celsius/degrees celsius,
    kB=kilobyte, KB=kilobyte, MB=megabyte, GB=gigabyte, TB=terabyte,
    PB=petabyte, KiB=kibibyte, MiB=mebibyte, GiB=gibibyte, TiB=tebibyte, Mb=megabit,
    Gb=gigabit, kbit=kilobit, Mbit=megabit, Gbit=gigabit, bps=bit per second/bits per second,
    kbps=kilobit per second/kilobits per second, Mbps=megabit per second/megabits per second,
    Gbps=gigabit per second/gigabits per second, px=pixel, MP=megapixel, pcs=piece, ¢=cent,
    pkg=package, pkt=packet, doz=dozen/dozen, btl=bottle, ctn=carton, tbs=tablespoon,
    tbl=tablespoon, tblsp=tablespoon, tspn=teaspoon, ltr=liter, mth=month, IU=I U/I U, ★=star,
    '=foot/feet, ''=inch/inches, "=inch/inches """
)
# Units that are also typed in the wrong case: 5KG, 3 ghz, 16gb.
UNITS_IN_ANY_CASE = {
    symbol.lower(): symbol
    for symbol in listed(
        """kg km cm ml lb oz ft mph kph rpm Hz kHz MHz GHz kW kWh mAh dB KB MB GB TB kbps Mbps Gbps
    psi tbsp tsp tbs tbl qt °F °C hr min"""
    )
}
PLURAL_SYMBOLS = word_set("lb kg km hr min sec yr wk mo yd gal qt pt tsp tbsp kt pkg pkt mth ltr")
# SENSES has the symbols that are ambiguous, or may be mere letters (seat 12A). Each sense is listed
# under the group of cues that suits it, and the chooser decides. SCALE is the group of the senses
# such as thousand and million.
SCALE = "multitudes"
SENSES = {
    "m": {
        "distance": "meter",
        "time": "minute",
        SCALE: "million",
        "miles": "mile",
        "months": "month",
    },
    "c": {"food": "cup", "warmth": UNITS["C"], "money": "cent"},
    "C": {"warmth": UNITS["C"], "food": "cup"},
    "t": {"physics": "ton", "food": "teaspoon"},
    "T": {"food": "tablespoon", SCALE: "trillion"},
    "pt": {"marks": "point", "food": "pint"},
    "w": {"time": "week", "electricity": "watt"},
    "K": {SCALE: "thousand", "physics": UNITS["K"]},
    "k": {SCALE: "thousand"},
    "y": {"time": "year"},
    "v": {"electricity": "volt"},
    "f": {"warmth": UNITS["F"]},
    **{symbol: {SCALE: "billion"} for symbol in "bB"},
    **{
        symbol: {topic: UNITS[symbol]}
        for topic, symbols in pairs(
            "electricity=AVW, warmth=F, physics=NJ, time=dh, money=p, food=glL"
        ).items()
        for symbol in symbols
    },
}
SCREENS = word_set("144p 240p 360p 480p 720p 1080p 1440p 2160p")
USUALLY_UNITS = frozenset("mgklLhtVW")
PERIODS = word_set("second minute hour day night week month year person capita")
POWERS = {"²": "square", "2": "square", "³": "cubic", "3": "cubic"}
LENGTHS = word_set("nm μm mm cm m km in ft yd mi")
UNIT_PREFIXES = {"sq": "square", "cu": "cubic", "fl": "fluid"}

SCALE_WORDS = ("hundred", "thousand", "million", "billion", "trillion", "lakh", "crore")
SCALE_LETTERS = pairs(
    """k=thousand, m=million, mm=million, mn=million, mil=million, mln=million, b=billion,
    bn=billion, bln=billion, t=trillion, tn=trillion"""
)

# sign or code: the unit and its hundredth, each as singular or singular/plural.
_DOLLAR, _EURO, _POUND = ("dollar", "cent"), ("euro", "cent"), ("pound", "penny/pence")
_RUPEE = ("rupee", "paisa/paise")
CURRENCIES = {
    **dict.fromkeys(["$"], _DOLLAR),
    **dict.fromkeys(["€", "EUR"], _EURO),
    **dict.fromkeys(["£", "GBP"], _POUND),
    **dict.fromkeys(["¥", "JPY"], ("yen/yen", "")),
    **dict.fromkeys(["₹", "INR", "Rs.", "Rs"], _RUPEE),
    **dict.fromkeys(["US$", "USD"], ("U S dollar", "cent")),
    **dict.fromkeys(["C$", "CA$", "CAD"], ("canadian dollar", "cent")),
    **dict.fromkeys(["A$", "AU$", "AUD"], ("australian dollar", "cent")),
    **dict.fromkeys(["NZ$", "NZD"], ("new zealand dollar", "cent")),
    **dict.fromkeys(["HK$", "HKD"], ("hong kong dollar", "cent")),
    **dict.fromkeys(["S$", "SGD"], ("singapore dollar", "cent")),
    **dict.fromkeys(["R$", "BRL"], ("brazilian real/brazilian reais", "centavo")),
    **dict.fromkeys(["MX$", "MXN"], ("mexican peso", "centavo")),
    **dict.fromkeys(["CN¥", "CNY", "RMB"], ("yuan/yuan", "")),
    **dict.fromkeys(["₩", "KRW"], ("won/won", "")),
    **dict.fromkeys(["₽", "RUB"], ("ruble", "kopeck")),
    **dict.fromkeys(["₿", "BTC"], ("bitcoin/bitcoin", "")),
    "CHF": ("swiss franc", "centime"),
    "SEK": ("swedish krona/swedish kronor", ""),
    "NOK": ("norwegian krone/norwegian kroner", ""),
    "DKK": ("danish krone/danish kroner", ""),
    "PLN": ("zloty", ""),
    "ZAR": ("rand/rand", "cent"),
    "₺": ("lira/lira", ""),
    "₪": ("shekel", ""),
    "₱": ("peso", "centavo"),
    "₦": ("naira/naira", ""),
    "₫": ("dong/dong", ""),
    "฿": ("baht/baht", ""),
    "₴": ("hryvnia", ""),
}

SERVICE_NUMBERS = word_set("911 999 112 988")
STREET_WORDS = word_set(
    """street st avenue ave road rd drive dr lane ln boulevard blvd way court ct place pl
    broadway terrace parkway pkwy highway hwy freeway fwy circle cir trail trl ter plaza"""
)
STATES = word_set(
    """AL AK AZ AR CA CO CT DC DE FL GA HI ID IL IN IA KS KY LA ME MD MA MI MN MS MO MT NE NV
    NH NJ NM NY NC ND OH OK OR PA RI SC SD TN TX UT VT VA WA WV WI WY"""
)
# Numbers with a slash that are neither fractions nor dates.
IDIOMS = pairs(
    """24/7/365=twenty four seven three sixty five, 24x7=twenty four seven, 24/7=twenty four seven,
    9/11=nine eleven, 50/50=fifty fifty, 20/20=twenty twenty,
    50-50=fifty fifty, 7-11=seven eleven, 401k=four oh one K, 401(k)=four oh one K"""
)
