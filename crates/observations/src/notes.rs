//! The account of what was assumed, merged or left out.

use crate::frame::Frame;

/// Sentences for the user.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Notes {
    /// What was done, on ordinary input.
    pub notes: Vec<String>,
    /// What may have been misread.
    pub warnings: Vec<String>,
}

impl Notes {
    pub(crate) fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    pub(crate) fn warn(&mut self, warning: impl Into<String>) {
        self.warnings.push(warning.into());
    }

    /// Takes in the notes on a part, such as a file, with its name before each.
    pub fn absorb(&mut self, part: &str, other: Self) {
        let placed = |text: String| if part.is_empty() { text } else { format!("{part}: {text}") };
        self.notes.extend(other.notes.into_iter().map(placed));
        self.warnings.extend(other.warnings.into_iter().map(placed));
    }
}

/// Things that befall many rows, counted so that each makes one note.
#[derive(Default)]
pub(crate) struct Tally(Vec<(&'static str, usize, Vec<usize>)>);

impl Tally {
    const ROWS_SHOWN: usize = 6;

    pub(crate) fn add(&mut self, what: &'static str, row: usize) {
        let Some((_, count, rows)) = self.0.iter_mut().find(|entry| entry.0 == what) else {
            return self.0.push((what, 1, vec![row]));
        };
        *count += 1;
        if rows.len() <= Self::ROWS_SHOWN && rows.last() != Some(&row) {
            rows.push(row);
        }
    }

    pub(crate) fn report(self, frame: &Frame, notes: &mut Notes) {
        for (what, count, rows) in self.0 {
            let place = |&row: &usize| frame.line(row).unwrap_or(row + 1).to_string();
            let mut places: Vec<String> = rows.iter().take(Self::ROWS_SHOWN).map(place).collect();
            places.extend((rows.len() > Self::ROWS_SHOWN).then(|| "...".into()));
            let kind = if frame.lines.is_empty() { "row" } else { "line" };
            let plural = if rows.len() > 1 { "s" } else { "" };
            notes.note(format!("{what}: {count} ({kind}{plural} {})", places.join(", ")));
        }
    }
}
