//! The files of a catalogue's folder: writing them together, and verifying them.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use dustfit_model::files::{Draft, ResultKind, Staged, check_target, file_crc32};
use dustfit_model::{Error, Named};

use super::document::{DocumentWriter, Head, RESULT, Visit};
use crate::batch::Work;
use crate::report::catalogue::{Census, Context, FILES, Report};

/// Goes through the stars in order, as often as it is called.
pub(super) type Stars<'a> = dyn Fn(&mut Visit) -> Result<(), Error> + 'a;

/// Refuses a folder that is a file, or whose results would replace one of `inputs`.
pub(super) fn check_folder(folder: &Path, inputs: &[PathBuf]) -> Result<(), Error> {
    if folder.exists() && !folder.is_dir() {
        let cause = "this is a file, and a catalogue's results go in a folder";
        return Err(Error::input(folder.display(), cause, "give another path after -o"));
    }
    FILES.iter().chain([&RESULT]).try_for_each(|name| check_target(&folder.join(name), inputs))
}

pub(super) fn census(head: &Head, stars: &Stars) -> Result<Census, Error> {
    let mut census = Census::new(head.catalogue.stars);
    stars(&mut |_, row| {
        census.add(row);
        Ok(())
    })?;
    Ok(census)
}

/// Writes every file before renaming any. `result.json`, which has the others' checksums, is renamed
/// last. Gives a warning for any other work that was set aside.
pub(super) fn publish(
    work: &Work,
    folder: &Path,
    inputs: &[PathBuf],
    head: &Head,
    census: &Census,
    stars: &Stars,
) -> Result<Vec<String>, Error> {
    let failed = |cause: io::Error| {
        let cause = format!("cannot be written: {cause}; no star's result is lost");
        Error::job(folder.display(), cause, "make room on the disk, and run the same command again")
    };
    let draft = |name: &&str| work.draft(&folder.join(name));
    let (drafts, result) =
        (FILES.iter().map(draft).collect::<Result<Vec<_>, _>>()?, draft(&RESULT)?);
    let context = Context {
        program: head.program(),
        shard: head.catalogue.shard.as_deref(),
        notes: &head.notes,
        warnings: &head.warnings,
    };
    let outs = std::array::from_fn(|i| BufWriter::new(drafts[i].file.as_file()));
    let mut report = Report::new(outs, census, &context).map_err(failed)?;
    let mut out = BufWriter::new(result.file.as_file());
    let mut document = DocumentWriter::new(&mut out, head).map_err(failed)?;
    stars(&mut |entry, row| document.push(entry).and_then(|()| report.push(&row)).map_err(failed))?;
    report.finish().map_err(failed)?;
    let checksum = |draft: &Draft| file_crc32(draft.file.path()).map_err(failed);
    let (mut staged, mut checksums) = (Staged::new(folder, inputs), Named::new());
    for (name, draft) in FILES.into_iter().zip(drafts) {
        let crc32 = checksum(&draft)?;
        checksums.insert(name.into(), crc32);
        staged.adopt(name, draft, crc32)?;
    }
    document.finish(checksums, census.budget()).and_then(|()| out.flush()).map_err(failed)?;
    drop(out);
    let crc32 = checksum(&result)?;
    staged.adopt(RESULT, result, crc32)?;
    Ok(staged.publish(ResultKind::Catalogue)?.warnings)
}

/// Names each file that is not as it was written.
pub(super) fn verify(folder: &Path, checksums: &Named<u32>) -> Result<(), Error> {
    let fault = |name: &&str| {
        let (written, path) = (*checksums.get(*name)?, folder.join(name));
        if !path.is_file() {
            return Some(format!("{name} is missing"));
        }
        match file_crc32(&path) {
            Ok(found) => (found != written).then(|| format!("{name} is damaged or was edited")),
            Err(cause) => Some(format!("{name} cannot be read: {cause}")),
        }
    };
    let faults: Vec<String> = FILES.iter().filter_map(fault).collect();
    if faults.is_empty() {
        return Ok(());
    }
    let remedy = "run the command that wrote it again, which remakes these and fits nothing";
    Err(Error::input(folder.display(), faults.join("; "), remedy))
}
