"""Abbreviations, initialisms and symbols.

Keys are in lower case, without the last period. In a wording, a capital letter stands for the
letter's name.
"""

from utter.text.tables import listed, pairs, word_set

MONTH_NAMES = listed(
    "january february march april may june july august september october november december"
)
MONTHS = {name[:n]: name for name in MONTH_NAMES for n in (3, 9)} | {"sept": "september"}
DAYS = pairs(
    """mon=monday, tue=tuesday, tues=tuesday, wed=wednesday, thu=thursday, thur=thursday,
    thurs=thursday, weds=wednesday, fri=friday, sat=saturday, sun=sunday"""
)

CALENDAR = frozenset([*MONTHS, *DAYS, *DAYS.values()])

# Not words themselves, so they are expanded with or without a period.
ALWAYS = pairs(
    """mr=mister, mrs=missus, messrs=messieurs, mme=madame, mlle=mademoiselle, prof=professor,
    jr=junior, sr=senior, esq=esquire, capt=captain, lt=lieutenant, sgt=sergeant, cpl=corporal,
    pvt=private, cmdr=commander, cdr=commander, supt=superintendent, msgr=monsignor,
    atty=attorney, asst=assistant, mgr=manager, inc=incorporated, ltd=limited, corp=corporation,
    bros=brothers, dept=department, govt=government, assn=association, intl=international,
    natl=national, univ=university, blvd=boulevard, rd=road, hwy=highway, pkwy=parkway,
    bldg=building, mtn=mountain, etc=et cetera, vs=versus, approx=approximately, avg=average,
    misc=miscellaneous, qty=quantity, amt=amount, acct=account, appt=appointment,
    attn=attention, pls=please, plz=please, thx=thanks, tbsp=tablespoon, tsp=teaspoon,
    lbs=pounds, oz=ounces, hrs=hours, mins=minutes, yrs=years, wks=weeks, km=kilometers,
    kg=kilograms, mph=miles per hour, pkg=package, mfg=manufacturing, cf=compare,
    viz=namely, ibid=ibid, eg=for example, ie=that is, phd=P H D, ok=okay,
    fwy=freeway, frwy=freeway, tpke=turnpike, tpk=turnpike, tnpk=turnpike, expy=expressway,
    expwy=expressway, pky=parkway, pkway=parkway, hts=heights, jct=junction,
    trl=trail, cswy=causeway, ctr=center, gdns=gardens, mtns=mountains, twp=township,
    bsmt=basement, blk=block, lvl=level, lvls=levels, dmg=damage, atk=attack, pmt=payment,
    pmts=payments, pymt=payment, fwd=forward, yoy=year over year, qoq=quarter over quarter,
    ytd=year to date, mtd=month to date, qtr=quarter, mgmt=management, mfr=manufacturer,
    mktg=marketing, acctg=accounting, engr=engineer, recd=received, rcvd=received, reqd=required,
    stmt=statement, txn=transaction, xfer=transfer, nbr=number,
    bdrm=bedroom, hdwd=hardwood, pkng=parking, prkg=parking, appts=appointments, accts=accounts,
    depts=departments, pkgs=packages, wkly=weekly, mthly=monthly, yrly=yearly, hrly=hourly,
    svc=service, svcs=services, cmte=committee, dlvry=delivery, shpg=shipping, rcpt=receipt,
    sched=schedule, subj=subject, dwg=drawing, mdse=merchandise, whse=warehouse, bkfst=breakfast,
    addl=additional, aprox=approximately, appx=approximately, qtrs=quarters"""
)
# Expanded only with their period.
DOTTED = pairs(
    """assoc=association, co=company, dist=district, div=division, inst=institute,
    esp=especially, incl=including, excl=excluding, est=established, orig=originally,
    abbr=abbreviation, anon=anonymous, dob=date of birth, edn=edition, eds=editors,
    tel=telephone, yr=year, hr=hour, wk=week, sq=square, lb=pound, pct=percent, doz=dozen,
    ave=avenue, avail=available, encl=enclosed, estd=established, mtge=mortgage, utils=utilities,
    ariz=arizona, calif=california, colo=colorado, conn=connecticut, fla=florida, mich=michigan,
    minn=minnesota, okla=oklahoma, tenn=tennessee, wis=wisconsin, wyo=wyoming, nev=nevada"""
)
# Before a capitalised name, with a period. Without one as well, if they are not words.
TITLES = pairs(
    """dr=doctor, drs=doctors, st=saint, ste=sainte, mt=mount, ft=fort, ms=miz, mx=mix,
    rev=reverend, fr=father, hon=honorable, pres=president, gov=governor, sen=senator,
    rep=representative, gen=general, col=colonel, maj=major, adm=admiral, brig=brigadier,
    det=detective, insp=inspector, amb=ambassador, sec=secretary, rt=right"""
)
# After the name of a street.
STREETS = pairs(
    """st=street, dr=drive, ave=avenue, av=avenue, ln=lane, ct=court, pl=place, sq=square,
    ter=terrace, terr=terrace, cir=circle, cres=crescent, plz=plaza, aly=alley, cv=cove, pk=park,
    pt=point, wy=way, cl=close, crt=court, grv=grove, rdg=ridge, byp=bypass, lp=loop, tr=trail,
    brg=bridge, sta=station, stn=station, hbr=harbor, vly=valley, spgs=springs, bch=beach,
    lk=lake, crk=creek, cyn=canyon, mdws=meadows, lndg=landing,
    xing=crossing, ext=extension"""
)
COMPASS = pairs(
    """n=north, s=south, e=east, w=west, ne=northeast, nw=northwest, se=southeast, sw=southwest,
    nne=north northeast, ene=east northeast, ese=east southeast, sse=south southeast,
    ssw=south southwest, wsw=west southwest, wnw=west northwest, nnw=north northwest"""
)
TEMPERATURE_SCALES = pairs("F=fahrenheit, C=celsius")
# Before a number, with a period.
BEFORE_NUMBERS = pairs(
    """nos=numbers, nr=number, vol=volume, vols=volumes, p=page, pp=pages, pg=page,
    ch=chapter, chap=chapter, sec=section, sect=section, para=paragraph, fig=figure,
    figs=figures, eq=equation, art=article, op=opus, ep=episode, pt=part, ver=version,
    rev=revision, ref=reference, ex=example, apt=apartment, ste=suite, rm=room, fl=floor,
    rt=route, rte=route, ext=extension, c=circa, ca=circa, b=born, d=died, r=reigned,
    mk=mark, pop=population, max=maximum, min=minimum, lv=level, vv=verses, ll=lines,
    chs=chapters, tbl=table, eqn=equation, thm=theorem, wk=week, qn=question"""
)
# With periods, slashes or signs inside.
COMPOUNDS = {
    **pairs(
        """e.g=for example, i.e=that is, ph.d=P H D, b.sc=B S C, m.sc=M S C, o.k=okay,
        w/o=without, w/=with, b/c=because, c/o=care of, and/or=and or, n/a=N A, i/o=I O,
        a/c=A C, n°=number, c++=C plus plus, c#=C sharp, f#=F sharp,
        gov't=government, int'l=international, nat'l=national, cont'd=continued,
        rec'd=received, req'd=required, ass'n=association, add'l=additional, sec'y=secretary,
        y/y=year over year, y/o=year old, w/in=within, b/w=between, fw:=forward,
        km/h=kilometers per hour, m/s=meters per second"""
    ),
    "tl;dr": "T L D R",
    "et al": "et al",
}

# Where a period need not end the sentence, and how the next word decides it.
WITH_PERIOD = frozenset(
    [*ALWAYS, *DOTTED, *TITLES, *STREETS, *BEFORE_NUMBERS, *DAYS]
    + [short for short, name in MONTHS.items() if short != name]
    + listed("al in mi cm mm yd gal qt cu ed mo rs no")
)
NUMBER_CAN_FOLLOW = word_set(
    """no est tel avg qty rs al hwy bldg ft hr hrs lb lbs lvl dmg pmt qtr amt acct bal elev alt exp
    dep arr inv diam dia ht wt tot"""
).union(BEFORE_NUMBERS, CALENDAR, STREETS)
NEVER_LAST = word_set("mr mrs messrs mme mlle prof e.g i.e a.k.a vs v cf viz approx incl esp")
BEFORE_NAMES = word_set(
    "capt lt sgt cpl pvt cmdr cdr supt msgr atty asst jr sr dept univ inc corp co bros"
).union(TITLES, DAYS, STREETS)
PERSONAL = word_set("mr mrs ms dr prof")
# Function words that are names too, so that no sentence begins at the May of "Dr. May".
NAMES_TOO = word_set("may will who no do so")

# Spelled out when in capitals, although they are words or look sayable.
INITIALISMS = word_set(
    """us it who am pm un eu uk la id ad ai ip os pa ma er ada aka ama api asap ba ceo cia cio
    coo ufo usa eta ira iou pos rip sat sos uae ucla usda led abs ups sec ide aclu espn usps
    adhd iaea oecd uefi doe dot era act"""
)
# Said as words when in capitals, although they are short or look unsayable.
ACRONYMS = word_set(
    "gif rom lan wan sim sars nasdaq captcha scsi ascii json jpeg mpeg fifa pin vat zip"
)
# Neither said as written nor spelled out.
RESPELLED = pairs(
    """jpeg=J peg, mpeg=M peg, json=jason, ieee=I triple E, naacp=N double A C P,
    ncaa=N C double A, aaa=triple A, wifi=wi-fi, ios=I O S, xmas=christmas,
    wwi=world war one, wwii=world war two, ww1=world war one, ww2=world war two"""
)
# Bound prefixes, which the dictionary lists as other words or as letters.
PREFIXES = {
    "re": "R IY1",
    "de": "D IY1",
    "bi": "B AY1",
    "un": "AH1 N",
    "co": "K OW1",
    "pre": "P R IY1",
    "tri": "T R AY1",
}

LETTER_NAMES = pairs(
    """a=EY1, b=B IY1, c=S IY1, d=D IY1, e=IY1, f=EH1 F, g=JH IY1, h=EY1 CH, i=AY1, j=JH EY1,
    k=K EY1, l=EH1 L, m=EH1 M, n=EH1 N, o=OW1, p=P IY1, q=K Y UW1, r=AA1 R, s=EH1 S, t=T IY1,
    u=Y UW1, v=V IY1, w=D AH1 B AH0 L Y UW0, x=EH1 K S, y=W AY1, z=Z IY1"""
)

SYMBOLS = {
    **pairs(
        """&=and, @=at, %=percent, ‰=per mille, +=plus, −=minus, ±=plus or minus, +/-=plus or minus,
        ×=times, ÷=divided by, ≈=approximately, ≠=is not equal to, <=less than, >=greater than,
        ≤=less than or equal to, ≥=greater than or equal to, ∞=infinity, √=square root of,
        °=degrees, §=section, §§=sections, ¶=paragraph, ©=copyright, ®=registered, ™=trademark,
        №=number, →=to, ->=to, $=dollars, €=euros, £=pounds, ¥=yen, ₹=rupees, ¢=cents, ♯=sharp,
        ♭=flat, \\=backslash, ²=squared, ³=cubed, ∑=sum, ⁄=over,
        α=alpha, β=beta, γ=gamma, δ=delta, Δ=delta, ε=epsilon, θ=theta, κ=kappa, λ=lambda, μ=mu,
        π=pi, ρ=rho, σ=sigma, Σ=sigma, τ=tau, φ=phi, χ=chi, ψ=psi, ω=omega, Ω=omega,
        ⌘=command, ⌥=option, ⇧=shift, ⌃=control, ⏎=return, ↵=enter, ↩=return, ⌫=delete, ⌦=delete,
        ⎋=escape, ⇥=tab, ⇪=caps lock, ⊞=windows, ↑=up, ↓=down, ←=left arrow, ↔=to and from,
        ✓=check, ✔=check, ∈=in, ∉=not in, ∪=union, ∩=intersection, ⊂=subset of, ⊆=subset of,
        ≡=is equivalent to, ∝=is proportional to, ∫=integral of, ∂=partial, ∆=delta, ∀=for all,
        ∃=there exists, ∴=therefore, ∠=angle, ¬=not, ∅=the empty set, ∛=cube root of, &&=and,
        ⊥=is perpendicular to, ⟂=is perpendicular to, ∥=is parallel to, △=triangle, ∡=angle,
        ≅=is congruent to, ∼=is similar to, ≃=approximately, ≪=is much less than, ∓=minus or plus,
        ≫=is much greater than, ⩽=less than or equal to, ⩾=greater than or equal to, ∧=and, ∨=or,
        ≮=is not less than, ≯=is not greater than, ≰=is not less than or equal to,
        ≱=is not greater than or equal to, ≢=is not equivalent to, ≉=is not approximately,
        ≇=is not congruent to, ∤=does not divide, ∦=is not parallel to,
        ⊄=is not a subset of, ⊈=is not a subset of,
        ⊃=superset of, ⊇=superset of, ⊕=circled plus, ⊗=circled times, ∘=composed with, ∇=del,
        ∏=product, ∬=double integral of, ∮=contour integral of, ∜=fourth root of, ∵=because,
        ∄=there is no, ⇔=if and only if, ⟺=if and only if, ⟹=implies, ↦=maps to, ∖=minus,
        ⌊=the floor of, ⌈=the ceiling of,
        ⌀=diameter, ℵ=aleph, ♮=natural, ‱=basis points, ι=iota, υ=upsilon, Ξ=xi,
        η=eta, ζ=zeta, ν=nu, ξ=xi, Γ=gamma, Θ=theta, Λ=lambda, Π=pi, Φ=phi, Ψ=psi"""
    ),
    "=": "equals",
    "==": "equals",
    "===": "equals",
    "||": "or",
    "!==": "is not equal to",
    "<>": "is not equal to",
    "~=": "approximately equals",
    "-=": "minus equals",
    "*=": "times equals",
    "/=": "divided by equals",
    "!=": "is not equal to",
    "<=": "less than or equal to",
    ">=": "greater than or equal to",
}

# What a sign is called before a word such as "sign" or "key".
SIGN_NAMES = pairs("$=dollar, €=euro, £=pound, ₹=rupee, ¢=cent, °=degree, &=ampersand")

# How marks are said inside an address or a path.
IN_ADDRESSES = {
    **pairs(
        """.=dot, /=slash, @=at, -=dash, _=underscore, :=colon, ?=question mark, &=and, #=hash,
        %=percent, +=plus, ~=tilde, \\=backslash"""
    ),
    "=": "equals",
}
# How a mark is said when it is spoken of, or is a key to press.
MARK_NAMES = {
    **IN_ADDRESSES,
    **pairs(
        """*=star, !=exclamation mark, ;=semicolon, |=pipe, ^=caret, `=backtick, $=dollar sign,
        <=less than, >=greater than, (=left parenthesis, )=right parenthesis, [=left bracket,
        ]=right bracket, {=left brace, }=right brace, '=apostrophe, "=quote, .=period,
        →=right arrow, ←=left arrow, ↑=up arrow, ↓=down arrow"""
    ),
    ",": "comma",
}
# The endings that make name.ending an address or a file, and not a missing space.
DOMAINS = word_set(
    """com org net edu gov mil int io co ai app dev info biz tv uk ca de fr jp cn ru au nz eu
    ch nl se es br ly gg fm xyz txt pdf doc docx xls xlsx ppt pptx csv tsv json xml html htm
    css js ts py c h cpp rs md yml yaml toml ini cfg log exe dll sh zip tar gz jpg jpeg png
    gif svg wav mp3 mp4"""
)
SPELLED_IN_ADDRESSES = word_set("edu io ai uk us ca de au eu es py exe ini usr api id url")

# What may be labelled with a small letter, so that an "a" after it need not be the article.
LETTERED = word_set(
    """point option plan letter vitamin part side figure variable item choice answer column row
    section line group type case step vector matrix constant exhibit appendix question
    grade terminal"""
)

# What comes before a Roman numeral that is read as a cardinal, and as "the" and an ordinal.
NUMBERED = word_set(
    """chapter part volume book act scene section article title appendix annex schedule table
    figure plate war phase stage type class grade level division tier category episode bowl
    psalm canto mark series vatican apollo round unit step factor olympiad wrestlemania
    rocky fantasy chapters parts volumes acts phases types wars page pages preface lesson"""
)
# Courses, craft, games and the like, which are numbered if they have a capital.
SERIES = word_set(
    """algebra calculus geometry physics chemistry biology english spanish french latin german
    history statistics economics accounting anatomy composition theory honors calc saturn gemini
    atlas titan delta ariane skylab artemis voyager pioneer mariner viking vostok soyuz explorer
    sputnik mercury surveyor vanguard civilization diablo doom quake fighter souls scrolls halo
    warcraft starcraft kombat quest auto gta rambo superman godfather frozen gladiator creed saw
    trek pentium basel solvency nuremberg lateran enterprise discovery"""
)
# Numerals in lower case, as prefaces and lists have them.
SMALL_NUMERALS = frozenset(
    tens + units
    for tens in ("", "x", "xx", "xxx", "xl", "l", "lx", "lxx")
    for units in ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
) - {""}
RULERS = word_set(
    """king queen pope emperor empress tsar czar prince duke pharaoh sultan kaiser louis henry
    edward george charles james william richard john paul elizabeth mary anne philip
    philippe frederick peter catherine alexander nicholas ivan napoleon leo pius gregory
    benedict clement innocent urban boniface francis ferdinand alfonso carlos felipe juan
    pedro gustav christian wilhelm ludwig otto leopold joseph albert constantine justinian
    ramesses ramses ptolemy cleopatra darius xerxes mehmed suleiman robert david victor
    emmanuel harald olaf rama"""
)
# Well-formed numerals that are far more often something else.
NOT_NUMERALS = word_set("CD DC MD MC CV DIV MIX MI DI LI MM CC CM ML XL DX CI CL CLI MCI")
