"""The short forms of messages, keyboards, recipes and addresses.

Keys are in lower case. In a wording, a capital letter stands for the letter's name.
"""

from utter.text.tables import listed, pairs, word_set

# Chat spellings that have no other reading. Initials such as btw are said as their letters.
CHAT = pairs(
    """tmrw=tomorrow, tmr=tomorrow, tmw=tomorrow, tmrrw=tomorrow, tomoz=tomorrow, tmoro=tomorrow,
    2moro=tomorrow, 2morrow=tomorrow, 2mrw=tomorrow, 2morow=tomorrow, 2moz=tomorrow,
    2mro=tomorrow, 2day=today, tdy=today, 2nite=tonight, 2night=tonight, tonite=tonight,
    tnite=tonight, 2gether=together, 4ever=forever, 4eva=forever, 4get=forget, 4got=forgot,
    gr8=great, gr8ful=grateful, l8=late, l8r=later, l8er=later, w8=wait, w8ing=waiting, h8=hate,
    h8r=hater, str8=straight, sk8=skate, sk8r=skater, cre8=create, ne1=anyone, any1=anyone,
    some1=someone, sum1=someone, every1=everyone, no1=no one, 4u=for you, 2u=to you,
    ppl=people, thnx=thanks, thanx=thanks, thks=thanks,
    tks=thanks, tnx=thanks, thnks=thanks, thku=thank you, sry=sorry, srry=sorry, soz=sorry,
    srsly=seriously, rly=really, rlly=really, prolly=probably, prbly=probably, obvs=obviously,
    abt=about, bcuz=because, bcoz=because, bcz=because, bcs=because, becuz=because, msg=message,
    msgs=messages, txt=text, txts=texts, txting=texting, wknd=weekend, wkend=weekend,
    wkday=weekday, bday=birthday, bdays=birthdays, nvm=never mind, nvr=never, smth=something,
    sth=something, smthg=something, smthn=something, nxt=next, wht=what, whr=where, whn=when,
    shld=should, wld=would, cld=could, shd=should, hv=have, jst=just, knw=know, gud=good,
    luv=love, wut=what, wud=would, wuz=was, yday=yesterday, ystrdy=yesterday, mtg=meeting,
    mtgs=meetings, urs=yours, urself=yourself, cya=see ya, kk=okay, okie=okay, evry=every,
    frnd=friend, frnds=friends, hmwk=homework,
    gnite=good night, im=i'm, ive=i've, dont=don't, didnt=didn't, doesnt=doesn't,
    isnt=isn't, wasnt=wasn't, arent=aren't, couldnt=couldn't, wouldnt=wouldn't,
    shouldnt=shouldn't, havent=haven't, hasnt=hasn't, youre=you're, theyre=they're,
    thats=that's, whats=what's, ctrl=control, cmd=command, esc=escape, pgup=page up,
    pgdn=page down, pgdown=page down, bksp=backspace, prtsc=print screen, prtscn=print screen,
    prtscr=print screen, scrlk=scroll lock, numlk=num lock, capslock=caps lock"""
)
# Chat spellings that may also be letters. Each stands for a word, or for word/contraction.
CHAT_OR_LETTERS = pairs(
    """u=you, r=are, y=why, c=see, ur=your/you're, b4=before,
    m8=mate, bc=because, rn=right now, ty=thank you, np=no problem, cu=see you"""
)
# Words that are often drawn out, which win where two could be meant or the dictionary has none.
DRAWN_OUT = word_set(
    """so no yes hey hi bye way yay wow oh ah aw ugh please really too good cool love what why yeah
    yep nope okay ok hello help stop omg lol oops whoa woo yum damn nice very long slow soon hot
    bad mad sad big goal go ew yo bro dude sorry thanks"""
)
# Noises with no vowel letter, by their spelling with no letter repeated, and their usual spelling.
NOISES = pairs("pst=psst, pft=pfft, br=brrr, gr=grr, tsk=tsk, hmph=hmph, hmpf=hmph, psh=pssh")
FACES = listed(
    r"""^_^ ^^ ^.^ ^-^ -_- -.- T_T T.T ;_; o_O O_o o_o O_O o.O O.o >_< >.< x_x X_X *_* ._. @_@ \o/
    uwu UwU owo OwO D: (: ¯\_(ツ)_/¯ ಠ_ಠ"""
)

MODIFIERS = word_set("ctrl ctl control cmd command alt option opt shift win fn meta super altgr")
KEYS = {
    **{key: key for key in listed("control command alt option shift meta super enter return")},
    **{key: key for key in listed("tab space delete escape home end up down left right insert")},
    **pairs(
        """ctrl=control, ctl=control, cmd=command, opt=option, win=windows, fn=function,
        altgr=alt G R, del=delete, ins=insert, esc=escape, backspace=backspace, bksp=backspace,
        pgup=page up, pgdn=page down, prtsc=print screen, prtscn=print screen"""
    ),
}

# Short forms that are words, names or initials too: their wording, and the cues of their topic.
IN_CONTEXT = {
    written: (wording, topics)
    for topics, entries in {
        ("keys",): "del=delete, ins=insert, opt=option, fn=function, ctl=control",
        ("food", "cooking"): """lg=large, lge=large, lrg=large, sm=small, sml=small, med=medium,
            ea=each, env=envelope, choc=chocolate""",
        ("streets", "addresses"): """apt=apartment, ste=suite, fl=floor, flr=floor, rm=room,
            rte=route, rt=route, nb=northbound, sb=southbound, eb=eastbound, wb=westbound""",
    }.items()
    for written, wording in pairs(entries).items()
}

# Said as their letters in any case, although they look sayable.
INITIALS = word_set(
    """idk idc imo imho omg omw fyi iirc irl tbh tbd tba ily ikr jk lmk smh wyd wya wtf ttyl btw
    dm diy afk aka asap eta eod api url uri cpu gpu usb ui ux cli ide ssd vpn iot npm
    aws seo ceo faq ai oss ipo nba ufc ufo suv usa uk eu"""
)
