"""States and provinces, by their postal codes and by the short forms of newspapers."""

from utter.text.tables import pairs, word_set

# DC is missing because it is said as its letters.
POSTAL_CODES = pairs(
    """AL=alabama, AK=alaska, AZ=arizona, AR=arkansas, CA=california, CO=colorado, CT=connecticut,
    DE=delaware, FL=florida, GA=georgia, HI=hawaii, ID=idaho, IL=illinois, IN=indiana, IA=iowa,
    KS=kansas, KY=kentucky, LA=louisiana, ME=maine, MD=maryland, MA=massachusetts, MI=michigan,
    MN=minnesota, MS=mississippi, MO=missouri, MT=montana, NE=nebraska, NV=nevada,
    NH=new hampshire, NJ=new jersey, NM=new mexico, NY=new york, NC=north carolina,
    ND=north dakota, OH=ohio, OK=oklahoma, OR=oregon, PA=pennsylvania, RI=rhode island,
    SC=south carolina, SD=south dakota, TN=tennessee, TX=texas, UT=utah, VT=vermont, VA=virginia,
    WA=washington, WV=west virginia, WI=wisconsin, WY=wyoming, PR=puerto rico,
    AB=alberta, BC=british columbia, MB=manitoba, NB=new brunswick, NS=nova scotia, ON=ontario,
    QC=quebec, SK=saskatchewan, NSW=new south wales, QLD=queensland, VIC=victoria"""
)
# These are written with a last period.
SHORT_STATES = pairs(
    """Ala=alabama, Ariz=arizona, Ark=arkansas, Calif=california, Cal=california, Colo=colorado,
    Conn=connecticut, Del=delaware, Fla=florida, Ga=georgia, Ida=idaho, Ill=illinois, Ind=indiana,
    Kan=kansas, Kans=kansas, Ky=kentucky, La=louisiana, Md=maryland, Mass=massachusetts,
    Mich=michigan, Minn=minnesota, Miss=mississippi, Mo=missouri, Mont=montana, Neb=nebraska,
    Nebr=nebraska, Nev=nevada, N.H=new hampshire, N.J=new jersey, N.M=new mexico,
    N.Mex=new mexico, N.Y=new york, N.C=north carolina, N.D=north dakota, N.Dak=north dakota,
    Okla=oklahoma, Ore=oregon, Oreg=oregon, Pa=pennsylvania, Penn=pennsylvania, R.I=rhode island,
    S.C=south carolina, S.D=south dakota, S.Dak=south dakota, Tenn=tennessee, Tex=texas,
    Vt=vermont, Va=virginia, Wash=washington, W.Va=west virginia, Wis=wisconsin, Wisc=wisconsin,
    Wyo=wyoming, Ont=ontario, Que=quebec, Alta=alberta, Sask=saskatchewan"""
)
# Those that also follow a name and a comma as a degree, a job, a word or another place.
DOUBTFUL_STATES = word_set(
    """MD MA MS PA OK OR IN ME HI OH ID LA CO AL PR AB BC MB NB ON QC SK VIC
    Miss Pa Ida Cal Del Tex Penn Ill Wash Mo Alta"""
)
# The last words of the names of towns, above all in the states whose codes are doubtful.
TOWNS = word_set(
    """city falls springs beach park rapids heights county harbor valley lake creek grove bay
    baltimore annapolis bethesda rockville frederick columbia spring gaithersburg hagerstown
    boston cambridge worcester springfield salem lowell amherst plymouth quincy somerville concord
    jackson biloxi gulfport tupelo oxford natchez philadelphia pittsburgh erie scranton allentown
    harrisburg lancaster reading york bethlehem hershey tulsa norman lawton stillwater portland
    eugene bend medford corvallis beaverton indianapolis gary wayne bloomington evansville muncie
    bangor augusta lewiston honolulu hilo maui kailua cleveland cincinnati columbus dayton toledo
    akron canton boise moscow pocatello nampa orleans rouge shreveport lafayette denver boulder
    aspen aurora collins pueblo birmingham mobile montgomery huntsville juan ponce calgary edmonton
    banff vancouver victoria kelowna winnipeg moncton fredericton toronto ottawa hamilton london
    montreal regina saskatoon melbourne geelong chicago peoria seattle spokane tacoma louis dover
    wilmington austin dallas houston antonio paso worth angeles francisco diego jose sacramento
    oakland fresno miami orlando tampa atlanta savannah macon phoenix tucson vegas reno detroit
    minneapolis omaha lincoln nashville memphis charlotte raleigh richmond newark albany buffalo
    brooklyn madison milwaukee wichita louisville hartford providence albuquerque anchorage"""
)
TOWN_ENDINGS = ("ville", "burg", "burgh", "town", "boro", "port", "polis", "field", "ford", "land")
