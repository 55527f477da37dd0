//! A catalogue's `result.json`: one JSON document with a star a line, so that it can be streamed.
//! `docs/formats.md` gives the layout.

use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use crc32fast::Hasher;
use dustfit_model::files::unreadable;
use dustfit_model::{Error, Named, RESULT_FORMAT_VERSION};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::batch::{Identity, Part, unfinished};
use crate::report::catalogue::{DustBudget, Row};

pub(super) const RESULT: &str = "result.json";

/// Ends the first line.
const OPENING: &str = r#","sources":["#;

const REFIT: &str = "run the command that wrote it again";

/// Takes a star's entry, and what the tables need of it.
pub(super) type Visit<'a> = dyn FnMut(&str, Row) -> Result<(), Error> + 'a;

/// The first line.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Head {
    pub(super) format_version: u32,
    pub(super) catalogue: About,
    pub(super) notes: Vec<String>,
    pub(super) warnings: Vec<String>,
    pub(super) recipe: Value,
}

/// Which stars of which job follow.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct About {
    pub(super) fingerprint: String,
    pub(super) shard: Option<String>,
    pub(super) first_index: usize,
    pub(super) stars: usize,
    pub(super) total_stars: usize,
    pub(super) job: Identity,
}

/// The last line.
#[derive(Serialize, Deserialize)]
struct Tail {
    /// Of the files that were made from the document.
    files_crc32: Named<u32>,
    /// Of the lines before this one.
    crc32: u32,
}

impl Head {
    pub(super) fn program(&self) -> &str {
        self.recipe["program"].as_str().unwrap_or_default()
    }
}

pub(super) struct DocumentWriter<W> {
    out: W,
    checksum: Hasher,
    stars_left: usize,
}

impl<W: Write> DocumentWriter<W> {
    pub(super) fn new(out: W, head: &Head) -> io::Result<Self> {
        let mut writer = Self { out, checksum: Hasher::new(), stars_left: head.catalogue.stars };
        let text = json!(head).to_string();
        writer.write(&[&text[..text.len() - 1], OPENING, "\n"]).map(|()| writer)
    }

    fn write(&mut self, pieces: &[&str]) -> io::Result<()> {
        pieces.iter().try_for_each(|piece| {
            self.checksum.update(piece.as_bytes());
            self.out.write_all(piece.as_bytes())
        })
    }

    pub(super) fn push(&mut self, entry: &str) -> io::Result<()> {
        self.stars_left = self.stars_left.saturating_sub(1);
        self.write(&[entry, if self.stars_left > 0 { ",\n" } else { "\n" }])
    }

    pub(super) fn finish(
        mut self,
        files_crc32: Named<u32>,
        budget: Option<DustBudget>,
    ) -> io::Result<()> {
        let mut tail = json!(Tail { files_crc32, crc32: self.checksum.finalize() });
        if let Some(budget) = budget {
            tail["dust_budget"] = json!(budget);
        }
        let tail = tail.to_string();
        writeln!(self.out, "],{}", &tail[1..])
    }
}

/// Whether a file starts as a catalogue's document of any version.
pub(super) fn has_signature(path: &Path) -> bool {
    let mut start = Vec::new();
    path.is_file()
        && File::open(path).and_then(|file| file.take(48).read_to_end(&mut start)).is_ok()
        && start.strip_prefix(br#"{"format_version":"#).is_some_and(|rest| {
            let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
            rest[digits..].starts_with(br#","catalogue":"#)
        })
}

/// The lines of a document, with their numbers for errors.
struct Lines<'a> {
    path: &'a Path,
    file: BufReader<File>,
    number: usize,
    checksum: Hasher,
}

impl<'a> Lines<'a> {
    fn open(path: &'a Path) -> Result<Self, Error> {
        let file = BufReader::new(File::open(path).map_err(|cause| unreadable(path, &cause))?);
        Ok(Self { path, file, number: 0, checksum: Hasher::new() })
    }

    fn refuse(&self, cause: impl std::fmt::Display) -> Error {
        Error::input(format!("{}:{}", self.path.display(), self.number), cause, REFIT)
    }

    fn damaged(&self, cause: impl std::fmt::Display) -> Error {
        self.refuse(format!("this line is damaged: {cause}"))
    }

    fn next(&mut self) -> Result<String, Error> {
        let mut line = String::new();
        self.number += 1;
        self.file.read_line(&mut line).map_err(|cause| match cause.kind() {
            ErrorKind::InvalidData => self.damaged("it is not UTF-8"),
            _ => unreadable(self.path, &cause),
        })?;
        self.checksum.update(line.as_bytes());
        match line.pop() {
            Some('\n') => Ok(line),
            _ => Err(self.refuse("this file is incomplete: it ends here")),
        }
    }

    fn head(&mut self) -> Result<Head, Error> {
        let head: Value =
            serde_json::from_str(&(self.next()? + "]}")).map_err(|cause| self.damaged(cause))?;
        let version = head["format_version"].as_u64().unwrap_or_default();
        if version > RESULT_FORMAT_VERSION.into() {
            let cause = format!(
                "its format_version is {version}, and this dustfit reads version {RESULT_FORMAT_VERSION}"
            );
            return Err(Error::input(self.path.display(), cause, "use a newer dustfit"));
        }
        let head: Head = serde_json::from_value(head).map_err(|cause| self.damaged(cause))?;
        let About { first_index, stars, total_stars, .. } = head.catalogue;
        if first_index.checked_add(stars).is_none_or(|end| end > total_stars) {
            return Err(self.damaged("it has more stars than the whole catalogue"));
        }
        Ok(head)
    }
}

/// A document whose first line has been read.
#[derive(Debug)]
pub(super) struct Document {
    path: PathBuf,
    pub(super) head: Head,
}

impl Document {
    /// From the file or its folder. If there is none yet, the error says how far it has come.
    pub(super) fn open(given: &Path) -> Result<Self, Error> {
        let path = if given.is_dir() { given.join(RESULT) } else { given.into() };
        if !path.exists()
            && let Some((saved, of)) = unfinished(&path)
        {
            let cause = format!(
                "this catalogue is incomplete: {saved} of {of} stars are saved, and the rest are missing"
            );
            let remedy =
                "wait for `dustfit fit` to end, or run it again, and it goes on from there";
            return Err(Error::input(given.display(), cause, remedy));
        }
        std::fs::metadata(&path).map_err(|cause| unreadable(&path, &cause))?;
        if !has_signature(&path) {
            let cause = "this is not the result of a catalogue, or is damaged or reformatted";
            let remedy = "give the folder that `dustfit fit -o` wrote for several stars";
            return Err(Error::input(path.display(), cause, remedy));
        }
        Ok(Self { head: Lines::open(&path)?.head()?, path })
    }

    pub(super) fn part(&self) -> Part {
        let about = &self.head.catalogue;
        Part {
            path: self.path.clone(),
            rows: about.first_index..about.first_index + about.stars,
            shard: about.shard.as_ref().and_then(|shard| shard.parse().ok()),
            fingerprint: Some(about.fingerprint.clone()),
            identity: about.job.clone(),
        }
    }

    pub(super) fn for_each_line(
        &self,
        mut visit: impl FnMut(&str) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut lines = Lines::open(&self.path)?;
        (0..self.head.catalogue.stars + 2).try_for_each(|_| visit(&lines.next()?))
    }

    /// Reads and verifies all of it. Gives the checksums of the files that were made from it.
    pub(super) fn for_each_star(&self, visit: &mut Visit) -> Result<Named<u32>, Error> {
        let mut lines = Lines::open(&self.path)?;
        if lines.head()? != self.head {
            return Err(Error::job(self.path.display(), "this changed while in use", "try again"));
        }
        for _ in 0..self.head.catalogue.stars {
            let line = lines.next()?;
            let entry = line.strip_suffix(',').unwrap_or(&line);
            visit(entry, Row::parse(entry).map_err(|cause| lines.damaged(cause))?)?;
        }
        let checksum = lines.checksum.clone().finalize();
        let tail: Tail = serde_json::from_str(&lines.next()?.replacen("],", "{", 1))
            .map_err(|cause| lines.damaged(cause))?;
        if tail.crc32 != checksum || lines.file.fill_buf().is_ok_and(|rest| !rest.is_empty()) {
            let cause = "this file is damaged or was edited: it fails its checksum";
            return Err(Error::input(self.path.display(), cause, REFIT));
        }
        Ok(tail.files_crc32)
    }
}
