//! Data that resolve a source: visibilities, closure phases and radial profiles.

mod choices;
mod oifits;
mod table;
mod value;

pub(crate) use choices::Choices;
pub use value::{Quantity, Resolved, Target, Unusable};

use crate::frame::Frame;
use crate::{Notes, Problem};

/// `None` if the tables are of another kind.
pub(crate) fn read(
    frames: &[Frame],
    choices: &Choices,
    notes: &mut Notes,
) -> Result<Option<Vec<Target>>, Problem> {
    let mut targets = Vec::new();
    if frames.iter().any(oifits::is_own) {
        targets = oifits::read(frames, notes)?;
    } else if frames.iter().any(table::is_own) {
        for frame in frames.iter().filter(|frame| table::is_own(frame)) {
            targets.extend(table::read(frame, choices, notes)?);
        }
    } else {
        return Ok(None);
    }
    targets.retain(|target| !target.values.is_empty());
    if targets.is_empty() {
        let remedy = "give a calibrated file, with visibilities or closure phases";
        return Err(Problem::new(None, "there is no measurement in this file", remedy));
    }
    for target in &mut targets {
        value::mark_junk(&mut target.values, notes);
    }
    choices.apply(&mut targets, notes)?;
    Ok(Some(targets))
}
