//! From bytes to text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use crate::Problem;

/// Decodes UTF-8, UTF-16 with a byte-order mark, or else Windows-1252, and ends every line with LF.
pub fn decode(bytes: &[u8]) -> Result<String, Problem> {
    decode_in_place(bytes).map(Cow::into_owned)
}

/// As [`decode`], with no copy of text that is already clean.
pub(crate) fn decode_in_place(bytes: &[u8]) -> Result<Cow<'_, str>, Problem> {
    let unmarked =
        if Encoding::utf8_valid_up_to(bytes) == bytes.len() { UTF_8 } else { WINDOWS_1252 };
    let (text, ..) = unmarked.decode(bytes);
    if text.contains('\0') {
        return Err(Problem::new(
            None,
            "this is not a text file",
            "give a text file, saved as UTF-8",
        ));
    }
    // DOS ends a file with Ctrl-Z, and a file that is saved twice can have two byte-order marks.
    let inner = text.trim_end_matches('\u{1a}').trim_start_matches('\u{feff}');
    if inner.len() == text.len() && !text.contains('\r') {
        return Ok(text);
    }
    let (mut pieces, mut clean) = (inner.split('\r'), String::with_capacity(inner.len()));
    clean.extend(pieces.next());
    for piece in pieces {
        clean.extend(["\n", piece.strip_prefix('\n').unwrap_or(piece)]);
    }
    Ok(clean.into())
}

/// The runs of letters and digits, in lower case, with µ as u.
pub(crate) fn words(text: &str) -> Vec<String> {
    let text = text.to_lowercase().replace(['µ', 'μ'], "u");
    text.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect()
}

/// Whether `word` is one of a list with blanks between, in any letter case.
pub(crate) fn is_among(word: &str, list: &str) -> bool {
    list.as_bytes().split(|&c| c == b' ').any(|other| other.eq_ignore_ascii_case(word.as_bytes()))
}

/// As `str::trim`, and quicker on the ASCII that nearly every cell is.
pub(crate) fn trimmed(text: &str) -> &str {
    match text.trim_ascii() {
        text if text.starts_with(|c: char| !c.is_ascii())
            || text.ends_with(|c: char| !c.is_ascii()) =>
        {
            text.trim()
        }
        text => text,
    }
}

/// A user's text, cut to a length that suits a message.
pub(crate) fn shown(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.into(),
    }
}

/// The first few of many, with commas between.
pub(crate) fn listed<T: AsRef<str>>(items: impl IntoIterator<Item = T>, most: usize) -> String {
    let mut items = items.into_iter();
    let first: Vec<String> = items.by_ref().take(most).map(|item| shown(item.as_ref())).collect();
    match items.count() {
        0 => first.join(", "),
        rest => format!("{} and {rest} more", first.join(", ")),
    }
}

/// In lower case, with nothing else.
pub(crate) fn letters_and_digits(text: &str) -> String {
    text.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "")
}
