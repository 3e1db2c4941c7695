//! Tells descriptions of sounds from speech. Brackets also hold whispers, translations and asides,
//! so they alone prove nothing.

use std::ops::Range;

use super::speakers::is_in_capitals;
use crate::text::pattern::Pattern;

static BRACKETED: Pattern =
    Pattern::new(r"\[[^\[\]]*\] | 【[^【】]*】 | ［[^［］]*］ | \([^()]*\) | （[^（）]*）");

/// Words that captions use for sounds.
static SOUND: Pattern = Pattern::new(
    r"^(?: music | applau(?:se|ds|ding) | laughter | silence | inaudible | indistinct(?:ly)?
         | thunder | footsteps | gunshots? | gunfire | explosion | chatter(?:ing)? | static
         | sirens? | crosstalk
         | (?: laugh | sigh | cough | gasp | groan | grunt | scream | cheer | whisper | bark | knock
             | beep | creak | ring | buzz | pant | shout | yell | growl | roar | scoff | sniff
             | howl | honk | crash | screech ) (?:e?s|ing)
         | (?:chuckl|giggl|rumbl|whistl|exhal|inhal|rustl|sniffl) (?:es|ing)
         | (?:sob|slam|clap|hum) (?:s|[bmp]ing) | cries | crying | singing
         | musik | applaus | beifall | gelächter | lachen | lacht | seufzt | muziek | gelach
         | musique | applaudissements | rires? | soupir | música | aplausos | risas | risos | suspira
         | musika | txaloak | barreak | музыка | аплодисменты | смех | смеётся
         | вздыхает | موسیقی | خنده | تشویق | 音乐 | 音樂 | 音楽 | 掌声 | 掌聲 | 拍手 | 笑[声聲]? )$",
);

/// No description of a sound has one of these.
const PRONOUNS: [&str; 7] = ["i", "me", "my", "we", "our", "you", "your"];

/// Anything longer, in bytes, is speech.
const MAX_LENGTH: usize = 100;

/// A full stop after this many words makes a sentence, unlike that of `[Door slams.]`.
const MIN_SENTENCE_WORDS: usize = 3;

/// Beside speech on its line, a description has no more words than this.
const MAX_INLINE_WORDS: usize = 2;

/// A cue's text with spaces in place of the sounds that it describes, so that offsets still hold.
pub fn blank_out_sounds(text: &str) -> String {
    let mut speech = text.to_owned();
    let bracketed = BRACKETED.find_iter(text).map(|found| found.range());
    let ranges: Vec<Range<usize>> = bracketed.collect();
    // Several descriptions in a row may fill a line together.
    for row in ranges.chunk_by(|a, b| text[a.end..b.start].bytes().all(|byte| byte == b' ')) {
        let is_filler = |c: char| matches!(c, ' ' | '-' | '–' | '—' | '>' | '♪' | '♫');
        let before = text[..row[0].start].trim_end_matches(is_filler);
        let after = text[row[row.len() - 1].end..].trim_start_matches(is_filler);
        // Before a colon, it is part of a speaker's label.
        if after.starts_with([':', '：']) {
            continue;
        }
        let fills_line = (before.is_empty() || before.ends_with('\n')) && after.starts_with('\n');
        for range in row {
            if is_sound(&text[range.clone()], fills_line) {
                speech.replace_range(range.clone(), &" ".repeat(range.len()));
            }
        }
    }
    speech
}

fn is_sound(bracketed: &str, fills_line: bool) -> bool {
    if bracketed.len() > MAX_LENGTH || bracketed.contains(['!', '?', '！', '？', '؟', '。']) {
        return false;
    }
    let lowercase = bracketed.to_lowercase();
    let words = lowercase.split(|c: char| !c.is_alphanumeric());
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    let is_sentence = bracketed.contains('.') && words.len() >= MIN_SENTENCE_WORDS;
    let is_numbers = !words.is_empty() && !bracketed.contains(char::is_alphabetic);
    let is_personal = words.iter().any(|word| PRONOUNS.contains(word));
    if is_sentence || is_numbers || is_personal {
        return false;
    }
    if !fills_line {
        return words.len() <= MAX_INLINE_WORDS
            && words.last().is_some_and(|word| SOUND.is_match(word));
    }
    let is_square = bracketed.starts_with('[');
    // One word in capitals may be an abbreviation that was wrapped onto its own line.
    let is_in_capitals = words.len() > 1 && is_in_capitals(bracketed);
    is_square || is_in_capitals || words.iter().any(|word| SOUND.is_match(word))
}

/// Whether a line has nothing but the notes that stand for music.
pub fn is_music(line: &str) -> bool {
    line.trim_matches(['♪', '♫', ' ']).is_empty()
}
