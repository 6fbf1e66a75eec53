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
    lx=lux/lux, cd=candela, inHg=inch of mercury/inches of mercury, Torr=torr/torr,
    cmHg=centimeter of mercury/centimeters of mercury, ftlb=foot pound, inlb=inch pound,
    lbft=pound foot/pound feet, lbin=pound inch/pound inches, lbf=pound of force/pounds of force,
    kgf=kilogram of force/kilograms of force, bhp=brake horsepower/brake horsepower,
    cfm=cubic foot per minute/cubic feet per minute, gpm=gallon per minute/gallons per minute,
    gph=gallon per hour/gallons per hour, lpm=liter per minute/liters per minute,
    fpm=foot per minute/feet per minute, ppi=pixel per inch/pixels per inch,
    gsm=gram per square meter/grams per square meter, dBm=D B M/D B M, dBA=D B A/D B A,
    mEq=milli equivalent, kDa=kilo dalton, cwt=hundredweight/hundredweight,
    ksi=K S I/K S I, kVA=kilovolt amp, VAC=volt A C/volts A C, VDC=volt D C/volts D C,
    Tbps=terabit per second/terabits per second, Kbps=kilobit per second/kilobits per second,
    kNm=kilonewton meter, Btu=B T U/B T U, mOsm=milli osmole,
    Mpc=mega parsec, kpc=kilo parsec, mrem=milli rem/milli rem, sts=stitch/stitches,
    br=bedroom, bd=bedroom, bdrm=bedroom, ba=bath, bp=basis point, wks=week, nmol=nano mole,
    '=foot/feet, ''=inch/inches, "=inch/inches """
)
_PREFIXES = pairs("p=pico, n=nano, μ=micro, u=micro, m=milli, k=kilo, M=mega, G=giga, T=tera")
# Each of these units is listed above or here, and with the prefixes that it usually takes.
for _symbol, (_name, _usual) in {
    "Sv": ("sievert", "nμum"),
    "Gy": ("gray", "μum"),
    "Bq": ("becquerel", "kMGT"),
    "Ci": ("curie", "pnμum"),
    "Wb": ("weber", "m"),
    "eV": ("electron volt", "kMGT"),
    "Pa": ("pascal", "mG"),
    "mol": ("mole", "pμuk"),
    "rad": ("radian", "m"),
    "bar": ("bar", "k"),
    "W": ("watt", "μuT"),
    "Wh": ("watt hour", "m"),
    "V": ("volt", "μu"),
    "A": ("amp", "nuk"),
    "J": ("joule", "mGT"),
    "F": ("farad", "um"),
    "H": ("henry/henries", "nμum"),
    "T": ("tesla", "nμm"),
    "Ω": ("ohm", "m"),
    "g": ("gram", "u"),
    "L": ("liter", "uk"),
}.items():
    if len(_symbol) == 2:
        UNITS.setdefault(_symbol, _name)
    for _prefix in _usual:
        UNITS.setdefault(
            _prefix + _symbol, "/".join(f"{_PREFIXES[_prefix]} {n}" for n in _name.split("/"))
        )
# Two units that are multiplied, such as ft-lbs and N·m, and their symbol above.
PRODUCTS = {
    f"{first}{joint}{second}{plural}": symbol
    for symbol, (first, second) in {
        "ftlb": ("ft", "lb"),
        "lbft": ("lb", "ft"),
        "inlb": ("in", "lb"),
        "lbin": ("lb", "in"),
        "Nm": ("N", "m"),
        "kNm": ("kN", "m"),
        "kWh": ("kW", "h"),
        "Ah": ("A", "h"),
        "inHg": ("in", "Hg"),
        "mmHg": ("mm", "Hg"),
    }.items()
    for joint in ("-", "·", ".", ".-", " ", ". ")
    for plural in (("", "s", "f") if second == "lb" else ("",))
}
# The units that can be run together in one measure, largest first.
FALLING_UNITS = [
    listed(series)
    for series in (
        "y yr yrs mo w wk d h hr hrs m min mins s sec secs ms",
        "mi yd ft in",
        "st lb lbs oz",
        "km m cm",
        "kg g",
        "br bd ba",
    )
]
# Units that are also typed in the wrong case: 5KG, 3 ghz, 16gb.
UNITS_IN_ANY_CASE = {
    symbol.lower(): symbol
    for symbol in listed(
        """kg km cm ml lb oz ft mph kph rpm Hz kHz MHz GHz kW kWh mAh dB KB MB GB TB kbps Mbps Gbps
    psi tbsp tsp tbs tbl qt °F °C hr min br bd ba bdrm"""
    )
}
PLURAL_SYMBOLS = word_set(
    "lb kg km hr min sec yr wk mo yd gal qt pt tsp tbsp kt pkg pkt mth ltr bdrm"
)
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
    "M": {SCALE: "million"},
    "st": {"physics": "stone/stone"},
    "bps": {"data": UNITS["bps"], "money": UNITS["bp"]},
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
NAMES = word_set("3M 4H 4K 8K 2K 5G 3D")  # that look like amounts
USUALLY_UNITS = frozenset("mgklLhtVWM")
SHORT_PERIODS = pairs("wk=week, mo=month, yr=year, hr=hour")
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
    **dict.fromkeys(["kr", "Kr"], ("krone/kroner", "")),
    **dict.fromkeys(["PLN", "zl"], ("zloty", "")),  # the text is folded, so zł is zl
    **dict.fromkeys(["CZK", "Kc"], ("koruna/koruna", "")),
    **dict.fromkeys(["IDR", "Rp"], ("rupiah/rupiah", "")),
    **dict.fromkeys(["NT$", "TWD"], ("taiwan dollar", "cent")),
    **dict.fromkeys(["KES", "KSh"], ("kenyan shilling", "")),
    **{
        code: (name, "")
        for code, name in pairs(
            """HUF=forint, ISK=icelandic krona/icelandic kronur, RON=leu/lei, BGN=lev/leva,
            UAH=hryvnia, ILS=shekel, AED=dirham, SAR=saudi riyal, QAR=qatari riyal,
            KWD=kuwaiti dinar, EGP=egyptian pound, NGN=naira/naira, THB=baht/baht, VND=dong/dong,
            MYR=ringgit/ringgit, PKR=pakistani rupee, LKR=sri lankan rupee, BDT=taka/taka,
            ARS=argentine peso, CLP=chilean peso, ₸=tenge/tenge, ₵=cedi, ₡=colon/colones,
            ₮=tugrik, ₾=lari/lari, ₼=manat/manat, ৳=taka/taka"""
        ).items()
    },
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
# Numbers with a slash that are neither fractions nor dates.
IDIOMS = pairs(
    """24/7/365=twenty four seven three sixty five, 24x7=twenty four seven, 24/7=twenty four seven,
    9/11=nine eleven, 50/50=fifty fifty, 20/20=twenty twenty,
    50-50=fifty fifty, 7-11=seven eleven, 401k=four oh one K, 401(k)=four oh one K"""
)
