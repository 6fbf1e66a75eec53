"""How LaTeX is said. A command that is in no table is said by its name."""

from utter.text.tables import pairs, word_set

GREEK = word_set(
    """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau
    upsilon phi chi psi omega"""
)
COMMANDS = {
    **pairs(
        """times=times, cdot=times, ast=times, div=divided by, pm=plus or minus, mp=minus or plus,
        leq=is less than or equal to, le=is less than or equal to, lt=is less than,
        geq=is greater than or equal to, ge=is greater than or equal to, gt=is greater than,
        neq=is not equal to, ne=is not equal to, approx=is approximately, sim=is about,
        equiv=is equivalent to, propto=is proportional to, ll=is much less than,
        gg=is much greater than, infty=infinity, to=to, rightarrow=to, mapsto=maps to,
        Rightarrow=implies, implies=implies, iff=if and only if, Leftrightarrow=if and only if,
        in=in, notin=not in, subset=is a subset of, subseteq=is a subset of, cup=union,
        cap=intersection, emptyset=the empty set, forall=for all, exists=there exists, neg=not,
        land=and, wedge=and, lor=or, vee=or, mid=given, partial=partial, nabla=del,
        sin=sine, cos=cosine, tan=tangent, cot=cotangent, sec=secant, csc=cosecant, log=log,
        ln=natural log, exp=exponential, det=determinant, bmod=mod, pmod=mod, circ=degrees,
        degree=degrees, prime=prime, angle=angle, perp=is perpendicular to, ell=L, hbar=H bar,
        parallel=is parallel to, ldots=and so on, cdots=and so on, dots=and so on,
        varepsilon=epsilon, varphi=phi, vartheta=theta, %=percent, &=and, $=dollars, #=number"""
    ),
    "\\": ",",
}
MARKS = {
    **pairs("-=minus, *=times, /=over, <=is less than, >=is greater than, !=factorial, '=prime"),
    **{"<=": COMMANDS["le"], ">=": COMMANDS["ge"], ",": ",", ";": ",", "&": "", "|": "given"},
}
RAISED = pairs("degrees=degrees, prime=prime, times=star, T=transpose, top=transpose")
WITH_LIMITS = pairs("sum=the sum, prod=the product, int=the integral, lim=the limit")
ACCENTS = pairs("hat=hat, bar=bar, overline=bar, tilde=tilde, dot=dot, vec=vector")
TEXT = word_set("text textbf textit textrm mathrm operatorname mbox emph")
SILENT = word_set(
    """left right big Big bigl bigr quad qquad displaystyle mathbb mathbf mathcal mathit mathsf
    boldsymbol boxed langle rangle nonumber"""
)


def is_command(written: str) -> bool:
    """Whether a backslash and a word outside any formula are LaTeX, and no path or escape."""
    name = written[1:]
    known = name in COMMANDS or name in WITH_LIMITS or name in TEXT or name.lower() in GREEK
    return known or name in ("frac", "sqrt", "boxed")
