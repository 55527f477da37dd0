//! What a catalogue's job needs to know of a fitter.

use std::path::Path;

use super::Fitter;
use crate::store::is_hdf5;

impl Fitter {
    /// The grid file that the user gave, if there is one.
    pub(crate) fn own_grid(&self) -> Option<&Path> {
        let is_own = self.definitions.iter().any(|one| one.is_grid && one.chemistry.is_none());
        self.files.iter().find(|file| is_own && is_hdf5(file)).map(|file| file.as_path())
    }

    /// Those of the notes that are the same in every run, whatever was in the cache.
    pub(crate) fn model_notes(&self) -> Vec<String> {
        let is_of_model =
            |note: &&String| self.families.iter().any(|family| family.plan.notes().contains(note));
        self.notes.iter().filter(is_of_model).cloned().collect()
    }
}
