//! From bytes to text.

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use crate::Problem;

/// Decodes UTF-8, UTF-16 with a byte-order mark, or else Windows-1252, and ends every line with LF.
pub fn decode(bytes: &[u8]) -> Result<String, Problem> {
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
    // DOS ends a file with Ctrl-Z.
    Ok(text.trim_end_matches('\u{1a}').replace("\r\n", "\n").replace('\r', "\n"))
}
