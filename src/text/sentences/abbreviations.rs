//! Full stops that end an abbreviation, an ordinal or a list's number, and not a sentence.
//!
//! A text's language is not known, so each list holds the words of all that `multi` parses,
//! grouped by language. A word in lower case also stands for its capitalised form.

use crate::text::pattern::Pattern;

/// Abbreviations that lead up to the next word, and so end no sentence.
const LEADING: &str = "
    mr mrs Ms dr prof St Mt Messrs Rev Hon Gov Sen Rep Pres Gen Col Capt Lt Sgt
        vs cf e.g i.e viz Fig
    Hr Hrn Fr Frl Dipl Ing Dipl.-Ing z.B d.h bzw vgl ggf evtl inkl zzgl bspw insb sog ehem geb
    dhr mevr mw drs bijv bv o.a d.w.z m.b.t t.o.v i.p.v zgn
    M MM Mme Mlle Mgr Ste p.ex c.-à-d
    Sr Sra Srta Sres Srs Dra Dña Lic Profa Eng Exmo Exma Excmo Sto Sta av Avda p.ej
    adib
    проф акад доц тов ул пл св т.е т.к т.н напр англ лат";

/// Abbreviations that may also end a sentence, or are spelt like a word that may.
const OTHERS: &str = "
    etc al Inc Ltd Co Corp Bros Jr Dept Univ Ave Blvd Rd approx est ed eds incl
    usw ca Mio Mrd Tsd Str Hrsg Std min max gem allg bzgl engl franz lat med
    enz ir ing mln mld resp
    env av apr bd éd Cie
    Ud Uds Vd Vds Cía EE UU aprox dpto Ltda
    etab
    им см ср гг вв др пр тыс млн млрд руб коп обл пос пер кв оз ред изд";

/// Abbreviations that a number follows.
const NUMBER_LABELS: &str = "
    no nos nr vol vols pp ch chap fig figs eq sec sect art ver op ref tab para tel approx
    jan feb mar apr jun jul aug sep sept oct nov dec
    abs abb bd kap ziff anm aufl okt dez
    blz hfst
    janv févr avr juil déc
    núm pág págs pag cap ene abr dic fev
    or orr zk
    стр рис табл гл ст ок";

/// German words after which a number with a full stop is an ordinal.
const BEFORE_ORDINALS: &str = "
    am im vom zum zur beim ans ins aufs der die das den dem des ab seit bis und oder
    ein eine einem einen einer eines jede jedem jeden jeder jedes diesem diesen dieser dieses
    mein meinem meinen sein seine seinem seinen seiner seines ihr ihre ihrem ihren ihrer ihres
    unser unsere unserem unseren";

/// German and Basque words that an ordinal comes before.
const AFTER_ORDINALS: &str = "
    Januar Jänner Februar März April Mai Juni Juli August September Oktober November Dezember
    Jan Feb Febr Apr Aug Sep Sept Okt Nov Dez Jh Jahrhundert Jahrhunderts Jahrestag Geburtstag
    Weltkrieg Weltkriegs Weltkrieges Platz Mal Klasse Stock Etage Auflage Kapitel Minute Spieltag
    Liga Bundesliga Runde Quartal Advent FC
    Mundu Mendea Mendeko Mendean Kongresua Biltzarra Jardunaldiak Errepublika Errepublikaren";

/// Words that have a capital only at the start of a sentence.
const OPENERS: &str = "
    The A An This That These Those There It I We You He She They His Her Its Our Their My In On At
    For But And So Then If When What Why How However Yet As After Some Many Most No Not
    Der Die Das Den Dem Ein Eine Er Sie Es Wir Ich Man Dies Diese Dieser Im Am Aber Doch Und Dann
    Danach Dabei Daher Deshalb Auch Wenn Als Nach Mit Bei Für Nun
    Het Een Hij Zij Ze Wij Ik Dit Dat Deze Maar En Daarna Toen
    Le La Les L Un Une Il Ils Elle Elles Je J Nous Vous Ce Cet Cette Ces C Mais Et Puis Dans Pour
    El Los Las Una Él Ella Ellos Yo Este Esta Esto Pero Y Por Para Sin Se Luego Después
    O Os Um Uma Ele Ela Eles Eu Nós Isso Mas Em Na Não Depois
    Baina Hau Hori Horrek Beraz Gero Eta Ez Gainera
    Я Мы Ты Вы Он Она Оно Они Это Этот Эта Эти Его Её Их В На По С К У И А Но Не Так Там Тогда Потом
    Затем Однако Если Когда Как Что При После Для";

/// Initials, and abbreviations with full stops inside: `J`, `J.-P`, `U.S`, `Ph.D`, `т.д`.
static INITIALS: Pattern = Pattern::new(
    r"^(?:(?:[\p{Lu}\p{Ll}]{1,2}\.-?)+[\p{Lu}\p{Ll}]{1,2}|[\p{Lu}\p{Ll}]|\p{Arabic})$",
);

/// What may be an ordinal, a date or the number of an item: `14`, `14.10`, `XIV`.
static COUNTER: Pattern = Pattern::new(r"^(?:[0-9]{1,3}(?:\.[0-9]{1,2})*|[IVX]+)$");

/// How many bytes on each side of a full stop are looked at.
const CONTEXT: usize = 60;

fn is_listed(word: &str, list: &str) -> bool {
    let mut rest = word.chars();
    let initial = rest.next().into_iter().flat_map(char::to_lowercase);
    let uncapitalised: String = initial.chain(rest).collect();
    list.split_ascii_whitespace()
        .any(|known| known == word || known == uncapitalised)
}

/// Whether it is a word like `No` or `pp`, whose full stop a number may follow.
pub fn is_number_label(word: &str) -> bool {
    is_listed(&word.to_lowercase(), NUMBER_LABELS)
}

/// Whether the first word is one whose capital shows that a sentence starts, unlike a name's.
pub fn starts_with_opener(text: &str) -> bool {
    let (word, rest) = first_word(text);
    !rest.starts_with('.') && is_listed(word, OPENERS)
}

pub fn ends_in_leading_abbreviation(text: &str) -> bool {
    text.strip_suffix('.').is_some_and(|text| {
        let mut words = last_words(text);
        match words.next() {
            Some("al") => words.next() == Some("et"),
            word => word.is_some_and(|word| is_listed(word, LEADING)),
        }
    })
}

/// Whether a full stop between `sentence`, as far as it has come, and `after` belongs to a word.
/// In doubt it does, since a missed cut does less harm than a wrong one.
pub fn stop_belongs_to_word(sentence: &str, after: &str) -> bool {
    let mut words = last_words(sentence);
    let Some(word) = words.next() else {
        return false;
    };
    let previous = words.next().unwrap_or_default();
    let is_before_number = after.starts_with(char::is_numeric);
    if is_listed(word, LEADING) || (is_before_number && is_number_label(word)) {
        return true;
    }
    let is_counter = COUNTER.is_match(word);
    let numbers_item = previous.is_empty() || (word == "1" && previous.ends_with(':'));
    if is_counter && numbers_item {
        return true;
    }
    let continues_date = is_before_number && previous.ends_with('.');
    let is_ordinal = is_counter
        && (is_listed(previous, BEFORE_ORDINALS)
            || is_listed(first_word(after).0, AFTER_ORDINALS)
            || continues_date);
    (is_ordinal || INITIALS.is_match(word) || is_listed(word, OTHERS)) && !starts_with_opener(after)
}

/// From the last one backwards, without the signs that they start with.
fn last_words(text: &str) -> impl Iterator<Item = &str> {
    let end = &text[text.ceil_char_boundary(text.len().saturating_sub(CONTEXT))..];
    end.rsplit(char::is_whitespace)
        .enumerate()
        // After a space, the full stop is a token of its own, and the last word is empty.
        .filter(|(index, word)| *index == 0 || !word.is_empty())
        .map(|(_, word)| word.trim_start_matches(|c: char| !c.is_alphanumeric()))
}

/// The first letters and digits, and what follows them.
fn first_word(text: &str) -> (&str, &str) {
    let start = &text[..text.floor_char_boundary(CONTEXT)];
    let start = start.trim_start_matches(|c: char| !c.is_alphanumeric());
    let length = start.find(|c: char| !c.is_alphanumeric());
    start.split_at(length.unwrap_or(start.len()))
}
