//! Reading users' text files.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::error::Error;

/// Far above any real table, and low enough that a device or a wrong file fails at once.
const LARGEST_BYTES: u64 = 256 << 20;

pub(crate) fn unreadable(path: &Path, cause: &std::io::Error) -> Error {
    Error::input(
        path.display(),
        format!("cannot be read: {cause}"),
        "check the path and its permissions",
    )
}

pub(crate) fn read_text(path: &Path) -> Result<String, Error> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(LARGEST_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|cause| unreadable(path, &cause))?;
    if bytes.starts_with(crate::store::SIGNATURE) {
        let remedy = "give a text file here; a grid file goes to `dustfit info`, or after --grid";
        return Err(Error::input(path.display(), "this is an HDF5 file", remedy));
    }
    if bytes.len() as u64 > LARGEST_BYTES {
        return Err(Error::input(
            path.display(),
            "this file is larger than 256 MB",
            "check the path, or split the file",
        ));
    }
    dustfit_observations::decode(&bytes).map_err(|problem| Error::in_file(path, problem))
}
