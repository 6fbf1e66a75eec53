"""Cues: groups of words that suggest the same reading of text near them.

The groups let the chooser generalise from a few examples. A word stands for its regular inflections
too. What a group means for a reading is learned, and is not written here.
"""

GROUPS = {
    "labels": """room flight route rte highway hwy suite ste apartment apt gate bus interstate
        model boeing airbus error platform unit seat row flat exit runway figure fig table panel
        section sec exhibit form rule step item question problem exercise level floor block lot
        terminal track line plan size chapter clause article paragraph schedule appendix class
        grade type group cabin deck bay dock pier building bldg ward channel formula eq equation
        part phase stage version option diagram tab box locker train status http bunk berth car
        prop proposition studio hall lane stand sector zone area coach""",
    "identifiers": """pin code ext extension zip zipcode postcode passcode password account acct
        serial isbn id otp tracking confirmation ending ticket order invoice case reference ref
        booking reservation claim policy member membership card receipt transaction shipment
        parcel package badge license licence passport routing sku barcode token verification
        combination pr issue bug voucher coupon plate patient employee student customer meeting
        incident request prescription rx permit docket po job build""",
    "secrets": "code pin passcode password otp verify verification login id combination token",
    "calls": """call dial phone telephone tel fax text emergency hotline helpline operator
        dispatcher ring reach contact press keypad ambulance police crisis caller""",
    "years": """in since until till by year circa during before after early late mid born died
        spring summer autumn fall winter copyright from between of around through class est
        january february march april may june july august september october november december""",
    "eras": "ad bc ce bce",
    "quantities": """over than nearly almost only total plus minus times equals approximately
        roughly exactly about some another all least population sum average count add costs cost
        has have had score scored earned sold holds got gained lost reached answer result page""",
    "dates": """on due until till since dated born expires expiry exp deadline starts ends
        effective through thru date scheduled rescheduled postponed closed opens birthday arrives
        delivered delivery ships before after""",
    "days": """monday tuesday wednesday thursday friday saturday sunday mon tue tues wed weds thu
        thur thurs fri sat sun""",
    "months": """january february march april may june july august september october november
        december jan feb mar apr jun jul aug sep sept oct nov dec""",
    "when": """on next last this every each by until till til through thru since from in mid early
        late due closed open before after starting ends starts of coming during""",
    "schedules": """morning afternoon evening night noon am pm a.m closed open hours meet meeting
        class schedule weekend week tonight tomorrow today delivery appointment available free due
        deadline shift party game practice only launch release report sales budget""",
    "clock": """at by until till til from before after around since between am pm noon midnight
        alarm clock o'clock tonight tomorrow today morning evening afternoon sharp starts opens
        closes leaves arrives departs utc gmt logged timestamp meeting""",
    "lengths of time": """long duration length runtime elapsed remaining left lasted lasts last
        took takes take finished finish timer countdown lap pace clip video song track episode
        podcast movie film recording audio marathon race record ran run uptime wait split best
        clocked runs mile stopwatch playtime completed spent overtime winner""",
    "time": """ago timer wait eta late delay delayed timeout every remaining left lasted lasts took
        takes take duration uptime elapsed snooze expires expire break nap read later earlier
        early back cook bake simmer boil rest sleep slept meeting call refresh retry idle ttl
        interval countdown within posted updated seen active ready arrive arrives arriving starts
        start runtime spent session workout old after cooldown charge done finished finish soon
        commute video clip episode pause hold brb trial warranty streak lease term contract""",
    "time units": """h hr hrs hour hours d day days s sec secs second seconds min mins minute
        minutes w wk""",
    "distance": """tall high wide deep long away swim swam run ran walk sprint dash race relay
        freestyle depth height width length distance altitude elevation above below apart cable
        rope pool wall tower radius diameter turn climb dive jump fell drop far ahead north south
        east west thick hurdles waves tide beam span""",
    "multitudes": """users views followers subscribers people downloads copies viewers likes
        customers visitors residents records units shares votes fans members streams installs
        players jobs dollars euros pounds revenue funding sales parameters tokens rows listeners
        population raised worth valued salary budget profit readers homes passengers tourists
        years times stars retweets comments steps words miles lines requests earns earned sold
        debt cases doses inhabitants worldwide made grossed citizens voters children
        students workers plays pageviews impressions transactions messages americans households
        barrels tons tonnes vehicles cars accounts""",
    "food": """flour sugar milk butter water rice oats cream oil salt pepper broth stock juice
        cheese eggs egg onion onions beans chopped diced sliced minced grated shredded melted
        vanilla cinnamon baking soda powder honey vinegar yogurt nuts walnuts pecans berries
        strawberries blueberries tomatoes tomato sauce beer ale lager cider wine coffee tea cocoa
        chocolate raisins celery carrots carrot garlic yeast syrup cornstarch cumin paprika lemon
        potato potatoes apple apples banana bananas pasta spinach buttermilk mayonnaise ketchup
        mustard parsley basil ginger nutmeg oregano thyme cloves allspice turmeric
        packed sifted cooked blood ice""",
    "cooking": """add stir mix pour whisk combine fold blend sift measure beat melt recipe chop
        dice sprinkle season serve cup cups tsp tbsp teaspoon tablespoon""",
    "warmth": """temperature temp oven bake heat preheat cook outside today tomorrow tonight high
        low boils melts freezes fever hot cold warm cool cooled heated reached it's minus roast
        thermostat degrees sunny cloudy weather forecast feels store chill""",
    "electricity": """current fuse amp draws draw rated charger supply breaker volts volt bulb lamp
        power battery batteries adapter output input watt led solar motor circuit outlet heater
        charging speaker uses consumes v""",
    "physics": "force load weight thrust energy work heat kelvin color colour absolute",
    "money": "cost costs price paid pay only each coin stamp penny pence pounds cents off fee",
    "screens": """tv video monitor display screen resolution camera hdr stream footage oled ultra
        uhd hd movie movies gaming projector race run ran running fun""",
    "devices": "iphone galaxy pixel xbox redmi oneplus ipad nokia xperia",
    "sequences": """step question slide page part episode chapter level round stage item task
        photo image picture lesson day week attempt try retry epoch batch file disc disk track
        lap set test section module tip thread tweet post problem exercise card screen phase
        mission game session volume book match result try progress chunk""",
    "marks": """stars star rated rating rate score scored gave give got grade graded marks points
        correct right passed passing quiz exam review solid pain recommend complete completed
        done answered tests failed""",
    "music": """time waltz signature meter metre rhythm beat bar tempo song piece march jig groove
        written played""",
    "measures": """cup cups inch inches mile miles pound pounds teaspoon tablespoon acre gallon
        hour full empty tank of majority size scale share stick way done""",
    "pressure": "pressure bp vision mmhg systolic eyesight split",
    "sums": """= + × ÷ ^ ≈ ≠ ≤ ≥ equals equal solve calculate compute simplify evaluate subtract
        equation formula expression plus minus factor derivative multiply divide math maths
        sum product quotient ratio mean average
        remainder sqrt integral expand polynomial function""",
    "asking": "what what's whats much",
    "conditions": """if when whenever while unless assume suppose where check ensure that given
        until let true false must should keep require requires is are""",
    "scores": """won win wins lost lose beat beats defeated score led lead leads trail trailed
        victory defeat loss draw drew tied tie final game match vote voted record series ended
        finished up down halftime ruled ruling passed upset""",
    "spans": """pages pp ages aged from between range about takes days hours minutes weeks months
        years people servings serves times chapters steps grades items business rows lines""",
    "menus": """choose click select open go tap navigate menu settings file edit view tools
        options preferences under pick head tab general system privacy insert format help""",
    "typing": """press type hit tap enter dial use insert add put append prefix with using hold
        remove replace delete omit include typed write followed contains contain starts ends""",
    "signs": """key keys symbol sign character button operator wildcard separator delimiter mark
        icon commands prefix shortcut""",
    "keys": "ctrl alt shift cmd fn esc tab press hit tap hold key keys keyboard",
    "grades": """got get earned grade grades received scored gave average essay exam test class
        paper student rating rated credit downgraded upgraded gpa history math final""",
    "blood": "blood donor donors rh type plasma transfusion",
    "directions": """head heading headed go going drive driving travel traveling move moving
        turn face facing walk continue wind winds breeze gust gusts storm swell bearing course
        miles mi km mph knots kt kts blowing tracking drifting hurricane corner side due exit
        entrance shore coast toward towards located lies proceed veer""",
    "streets": """street st avenue ave road rd drive dr lane ln boulevard blvd way court ct place
        pl broadway terrace parkway pkwy highway hwy freeway fwy route interstate i turnpike""",
    "addresses": """on at onto off along down to near via lives live located turn corner address
        apt suite ste unit take cross past from""",
    "saints": """louis paul petersburg patrick john james george peter mary lucia augustine thomas
        andrew andrews joseph francis helens lawrence nicholas valentine anne martin michael
        mark luke jude kitts moritz tropez pancras albans charles cloud croix bernard anthony""",
    "ranks": """ranked rank ranks seed seeded world hit single pick draft symphony sonata concerto
        chart charts reached reaching spot pencil priority rule jersey wears wearing issue bus
        room order invoice serial account phone model item part track platform reason choice fan
        cause tip total""",
    "replies": "answer said say says voted vote yes replied told oh or means",
    "ratios": "ratio ratios odds scale mix dilute aspect split proportion contrast screen format",
    "bodies": """ticket helpdesk raises alert outbreak pandemic vaccine health global virus
        guidance issues advises releases launches names lifts sanctions trade visa airlines
        department team support staff manager director services service industry sector
        infrastructure systems admin professional professionals budget job jobs desk consultant
        security government army navy military president economy citizen citizens dollar dollars
        senate embassy market troops officials official states history election guidelines report
        chief lights light bulb bulbs display strip score scores prep radio card number guy policy
        says said warns declares announces recommends reports confirms approves urges imposes""",
    "persons": "i we you they he she me my your love miss thanks thank",
    "code": """array list index element item value returns print set variable argv
        args arr = row data range nums
        matrix vector buffer result results use access get figure see ref reference in""",
    "after amounts": """tall long high wide deep thick away ago apart back off per each today
        yesterday tomorrow tonight more less extra last next total worth daily weekly monthly
        yearly annually apiece later earlier ahead north south east west left remaining short
        cash plus heavier lighter faster slower higher lower free old overnight straight""",
    "things": """bill note coin fee fine budget deal loan grant prize ticket voucher coupon card
        credit deposit bonus tip charge plan package fund investment contract lawsuit reward
        discount rebate gift meal bottle battery bag cable weight hose bulb can jar box pack tank
        drive engine race run walk screen monitor pipe board pole ladder dumbbell plate tablet
        dose pill capsule limit zone wind gust wave wall fence bucket container motor charger
        adapter file stick chip project shortfall deficit settlement question item shoe final""",
    "decades": """the his her their my your our early late mid low high upper lower and or music
        fashion style era movies hits songs""",
    "games": """rolled roll dealt pair two three four five six all both many several cards dice
        count counting bills scored straight 0 hit""",
    "chat": """u r ur lol pls plz thx gonna wanna omg im see love miss thank thanks are can do did
        will how where what why call text tell know want""",
    "articles": "the a an our your my their his her its",
    "places": "in across throughout outside inside visit moved made ships fly flew",
    "sizes": "wide long tall room board sheet photo print frame grid size rug image pixels px",
    "codes": """code codes serial voucher coupon password passcode token key reference ref id plate
        sku captcha promo confirmation booking tracking license licence vin username pin""",
    "products": """porsche peugeot fiat ferrari volvo mazda bmw mercedes audi lexus chrysler saab
        lotus mclaren abarth datsun cessna piper learjet embraer nokia xbox intel ryzen radeon
        geforce rtx gtx rx gt snapdragon pentium xeon epyc core dell optiplex inspiron latitude
        thinkpad canon nikon eos levi glock remington winchester heinz iso rfc atari amiga office
        galaxy iphone ipad pixel watch series model civic camry corolla focus fiesta escape golf
        jetta ioniq elantra cooper carrera cayman kindle surface redmi xperia tesla toyota honda
        ford hyundai kia nissan samsung apple sony yamaha ducati kawasaki""",
    "subjects": """biology chemistry physics math maths english history economics econ psychology
        psych sociology philosophy calculus algebra statistics stats cs bio chem spanish french
        accounting marketing finance geology astronomy anthropology literature art music writing
        cooking parenting investing photography science engineering nursing law intro course
        enrolled semester""",
    "cards": "card visa mastercard amex debit credit exp expiry expiration valid thru cvv cvc",
    "betting": """odds bet betting favourite favorite outsider horse colt filly mare bookies
        bookmaker bookmakers priced backed shot winner stake wager longshot derby evens punters
        jockey chance against quoted""",
    "records": """record season year team overall conference league streak improved improve unbeaten
        undefeated standings career start started stretch road home division playoffs are they're
        we're went going sit sits""",
    "builds": """tall weighs weigh pounds lbs guard forward center stands standing height he's she's
        i'm frame listed rookie receiver quarterback linebacker pitcher lefty foot""",
    "races": "mile marathon half pace split lap 5k 10k k relay miler marathoner",
    "rates": """rate rates yield yields spread spreads fed bank hike cut raise raised margin margins
        inflation bond bonds treasury widened narrowed tightened rose fell mortgage interest fee
        points ecb up down""",
    "data": """modem baud serial link speed bandwidth transfer data connection bitrate port uart
        transmit send sends throughput stream radio telemetry channel network download""",
    "firms": """works worked work shares stock company said says announced makes tape brand ceo
        joined hired sued mask masks adhesive products employee job""",
    "body weight": "weigh weighs weight lost lose gained heavy lighter slimmed lb lbs pounds",
    "chords": """chord chords key major minor scale play played strum sonata concerto symphony
        prelude etude nocturne tuned tune guitar piano clarinet trumpet sax saxophone note notes
        progression verse chorus bridge song capo flat sharp resolve resolves transpose blues""",
    "reading": """read see cf quote quoted cite cites verse says sermon preached text passage
        memorize study bible scripture psalm chapter compare according""",
    "opening hours": """open opens closed hours class classes meets meet lecture lab office work
        works available runs shift am pm noon schedule weekly service deliver delivery daily""",
    "shares": """shares share stock stocks bought buy sold sell long short calls puts earnings price
        bullish bearish rally up down rose fell gained dropped holding hold ticker trading""",
    "programs": """export echo variable env environment shell set unset directory folder path file
        script bash add value expands points run cd print define""",
    "arithmetic": """= factorial permutations ways orders arrangements equals compute calculate
        evaluate divide divided simplify combinations grows product value""",
    "lettered": """vitamin generation gen model plan malcolm planet project brand size type factor
        gate row exhibit letter iphone os series xbox terminal station team mister professor agent
        ctrl press room block""",
    "spies": "agent bond james spy film movie films licence license secret",
    "more": "faster slower more less larger bigger better zoom speed higher daily as the a per",
}

# The groups that each kind of question is learned with. Others could only agree by chance.
GROUPS_BY_QUESTION = {
    "number": (
        "months",
        "labels",
        "identifiers",
        "secrets",
        "calls",
        "years",
        "eras",
        "quantities",
        "sums",
    ),
    "label": ("products", "subjects", "identifiers", "calls", "eras"),
    "record": ("records", "builds", "scores", "spans", "sums"),
    "slash": (
        "asking",
        "cooking",
        "dates",
        "days",
        "sequences",
        "marks",
        "music",
        "measures",
        "pressure",
        "sums",
        "cards",
        "betting",
    ),
    "local": ("calls", "spans"),
    "colon": ("clock", "lengths of time", "time units", "ratios", "races"),
    "dash": ("sums", "asking", "scores", "spans", "sequences", "labels"),
    "unit": (
        *("quantities", "labels", "streets", "sums", "screens", "devices", "time units"),
        *("firms", "multitudes", "body weight"),
    ),
    "sense": (
        *("time", "time units", "distance", "multitudes", "food", "cooking", "warmth", "money"),
        *("electricity", "physics", "rates", "data"),
    ),
    "s": ("time", "devices", "decades", "games"),
    "modifier": ("food", "cooking", "after amounts", "things"),
    "date": ("when",),
    "chat": ("sums", "persons", "labels", "chat"),
    "calendar": ("articles", "when", "days", "months", "schedules"),
    "compass": ("directions", "streets", "products"),
    "street": ("addresses", "saints"),
    "no": ("ranks", "replies"),
    "short form": ("keys",),
    "capitals": ("bodies", "articles", "places"),
    "angle": ("menus", "conditions", "sums"),
    "star": ("sums", "asking", "calls", "typing"),
    "stroke": ("sums", "asking"),
    "hash": ("identifiers", "labels", "calls"),
    "x": ("sums", "asking", "sizes", "more", "calls"),
    "grade": ("blood", "grades"),
    "mention": ("typing", "signs", "articles"),
    "bracket": ("code", "labels", "typing", "calls", "menus"),
    "heart": ("persons", "conditions", "time units"),
    "book": ("reading", "clock"),
    "state": ("places",),
    "chord": ("chords",),
    "weekdays": ("opening hours", "labels"),
    "clipped": ("articles",),
    "stutter": ("articles",),
    "factorial": ("sums", "arithmetic", "asking"),
    "emoji": ("articles", "typing", "signs", "menus"),
    "dollar": ("shares", "programs"),
    "military": ("clock", "identifiers", "quantities"),
    "code": ("codes",),
    "spaced": ("labels", "calls", "identifiers", "quantities", "sequences"),
    "zero": ("sequences", "labels", "identifiers", "calls", "time units", "spies"),
    "article": ("articles",),
    "numeral": ("lettered",),
}
