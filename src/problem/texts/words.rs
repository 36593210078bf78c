//! A text as words in lower-case ASCII, and as the grams by which two texts are compared.

use std::hash::BuildHasher;

use any_ascii::any_ascii_char;
use rustc_hash::FxBuildHasher;

/// The letters of a text that count, so that a page of prose costs no more than a title.
const LONGEST: usize = 400;

/// Sets `words` to the words of `text`, each with a space after it. Other scripts are transliterated.
/// A word ends at punctuation, between a letter and a digit, and before a capital in `camelCase`.
pub fn fold(text: &str, words: &mut Vec<u8>) {
    words.clear();
    let mut last = b' ';
    let mut push = |next: u8| {
        let goes_on = next.is_ascii_alphanumeric()
            && next.is_ascii_digit() == last.is_ascii_digit()
            && !(last.is_ascii_lowercase() && next.is_ascii_uppercase());
        words.extend((last.is_ascii_alphanumeric() && !goes_on).then_some(b' '));
        words.extend(next.is_ascii_alphanumeric().then(|| next.to_ascii_lowercase()));
        last = next;
    };
    for letter in text.chars().take(LONGEST).chain([' ']) {
        match letter.is_ascii() {
            true => push(letter as u8),
            false => any_ascii_char(letter).bytes().for_each(&mut push),
        }
    }
}

fn each(words: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    words.split(|&letter| letter == b' ').filter(|word| !word.is_empty())
}

/// A hash of folded `words` that heeds a space only beside a number. `None` if there are none.
pub fn key(words: &[u8]) -> Option<u64> {
    let counts = |at: usize| words[at] != b' ' || words.get(at + 1).is_some_and(u8::is_ascii_digit);
    let letters = (0..words.len()).filter(|&at| counts(at)).map(|at| u64::from(words[at]));
    (!words.is_empty()).then(|| letters.fold(0, |hash, letter| crate::random::mix(hash ^ letter)))
}

/// The grams of folded `words`, sorted: each word, and the trigrams of its letters, both word by word
/// and run together. A number has no trigrams, since 1998 is no more like 1999 than like 2004.
pub fn grams(words: &[u8]) -> Vec<u32> {
    let whole = |word: &[u8]| 1 << 31 | (FxBuildHasher.hash_one(word) >> 33) as u32;
    let mut grams = Vec::from_iter(each(words).map(whole));
    let mut add_trigrams = |letters: &mut dyn Iterator<Item = &u8>| {
        let windows = letters.chain(b" ").scan(u32::from(b' '), |window, &letter| {
            *window = (*window << 8 | u32::from(letter)) & 0xff_ffff;
            Some(*window)
        });
        grams.extend(windows.skip(1));
    };
    let spelt = each(words).filter(|word| !word[0].is_ascii_digit());
    spelt.clone().for_each(|word| add_trigrams(&mut word.iter()));
    add_trigrams(&mut spelt.flatten());
    grams.sort_unstable();
    grams.dedup();
    grams
}

/// The length of the start that all `texts` share, such as a namespace. It splits no word.
pub fn common_prefix<'t>(texts: impl Iterator<Item = &'t str> + Clone) -> usize {
    let Some(first) = texts.clone().next() else { return 0 };
    let shared = |length: usize, text: &str| {
        first.bytes().take(length).zip(text.bytes()).take_while(|(x, y)| x == y).count()
    };
    let length = texts.clone().try_fold(first.len(), |length, text| {
        Some(shared(length, text)).filter(|&length| length > 0)
    });
    let is_between_words = |&at: &usize| {
        let last = first.as_bytes()[at - 1];
        let is_number = |text: &str| text.as_bytes().get(at).is_some_and(u8::is_ascii_digit);
        last.is_ascii()
            && (!last.is_ascii_alphanumeric()
                || (last.is_ascii_alphabetic() && texts.clone().all(is_number)))
    };
    (1..=length.unwrap_or(0)).rev().find(is_between_words).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn folded(text: &str) -> Vec<u8> {
        let mut words = Vec::new();
        fold(text, &mut words);
        words
    }

    #[test]
    fn case_accents_scripts_and_punctuation_are_folded() {
        for (text, words) in [
            ("Accessory_Nerve", "accessory nerve "),
            ("birthPlace2", "birth place 2 "),
            ("  São-Tomé!", "sao tome "),
            ("Москва", "moskva "),
            ("北京", "bei jing "),
            ("+-", ""),
        ] {
            assert_eq!(folded(text), words.as_bytes(), "{text}");
        }
        let same = |x, y| key(&folded(x)) == key(&folded(y));
        assert!(same("spinal cord", "SpinalCord") && same("北京", "Beijing"));
        assert!(!same("1.23", "12.3") && !same("ab", "ba"));
    }

    #[test]
    fn a_common_prefix_ends_between_words() {
        let prefix = |texts: &[&str]| common_prefix(texts.iter().copied());
        assert_eq!(prefix(&["http://x.org/heart", "http://x.org/head"]), 13);
        assert_eq!(prefix(&["node10", "node11"]), 4);
        assert_eq!([prefix(&["heart", "head"]), prefix(&["éa", "èa"]), prefix(&[])], [0; 3]);
    }
}
