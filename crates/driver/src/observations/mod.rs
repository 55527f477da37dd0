//! Files of measurements, gathered into stars.

mod filters;
mod options;
mod plain;
mod resolved;

use std::path::{Path, PathBuf};

use dustfit_model::files::{read_table, read_text};
use dustfit_model::{Error, FilterRequest};
pub use dustfit_observations::{Exclusion, Limit, Measurement, Resolution, Star as Source};
use dustfit_observations::{
    Known, Notes, StarList, check_distance_kpc, folded_name, read_observations,
};
pub use filters::{BandInfo, Filters};
pub use options::ReadOptions;
pub(crate) use plain::{PlainColumns, carried_columns, plain, plain_table, restore_columns};
pub use resolved::ResolvedPoint;
pub(crate) use resolved::resolved_table;

/// The measurements of one or more stars.
#[derive(Clone, Debug)]
pub struct Observations {
    pub(crate) sources: Vec<Source>,
    /// The tables in order, and then any filter curves.
    pub(crate) files: Vec<PathBuf>,
    pub(crate) filter_requests: Vec<FilterRequest>,
    /// Whether one distance was given for all, in place of the files'.
    pub(crate) has_given_distance: bool,
    notes: Notes,
}

impl Observations {
    /// Reads tables and spectra in any known format. Rows are joined into stars by name; files that
    /// name no star together describe one.
    pub fn read(files: &[PathBuf], options: &ReadOptions) -> Result<Self, Error> {
        Self::gather(files, options, read_table)
    }

    /// From a table's content. `name` stands for its file in messages.
    pub fn from_content(content: &[u8], name: &str, options: &ReadOptions) -> Result<Self, Error> {
        Self::gather(&[name.into()], options, |_| Ok(content.into()))
    }

    /// From several tables, each with its content, or with `None` if it is to be read from its path.
    pub fn from_tables(
        tables: &[(PathBuf, Option<Vec<u8>>)],
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        let files: Vec<PathBuf> = tables.iter().map(|(path, _)| path.clone()).collect();
        let given = |file: &Path| tables.iter().find(|(path, _)| path == file)?.1.clone();
        Self::gather(&files, options, |file| given(file).map_or_else(|| read_table(file), Ok))
    }

    fn gather(
        files: &[PathBuf],
        options: &ReadOptions,
        content: impl Fn(&Path) -> Result<Vec<u8>, Error>,
    ) -> Result<Self, Error> {
        let (mut stars, mut notes, mut title) = (StarList::default(), Notes::default(), None);
        options
            .distance_kpc
            .map(check_distance_kpc)
            .transpose()
            .map_err(|problem| Error::input("--distance", problem.cause, problem.remedy))?;
        let (known, mut targets, mut resolved) = (options.known()?, Vec::new(), Vec::new());
        notes.notes.extend_from_slice(options.filters.notes());
        for (number, file) in files.iter().enumerate() {
            let mut own = options.of_file(file, files)?;
            own.read_me = read_me(file);
            let in_file = |problem| Error::in_file(file, problem);
            let mut reading = read_observations(content(file)?, &own).map_err(in_file)?;
            if reading.is_overruled && files.len() > 1 && !options.has_unit_for(file) {
                let warning = "a flag for all files replaced this file's own unit; if it is for \
                               another, write that file's name first, as in --flux-unit star.csv:mJy";
                reading.notes.warnings.push(warning.into());
            }
            if reading.stars.has_unnamed() && !own.joins_all_rows() {
                targets.extend(reading.title.clone().map(|target| (file, target)));
            }
            resolved.extend(reading.targets.into_iter().map(|target| (number, target)));
            stars.join(reading.stars, number).map_err(in_file)?;
            notes.absorb(&file.display().to_string(), reading.notes);
            title = title.or(reading.title);
        }
        let title = title
            .or_else(|| Some(resolved.first()?.1.name.clone()).filter(|name| !name.is_empty()));
        let title = title
            .or_else(|| Some(files.first()?.file_stem()?.to_string_lossy().into()))
            .unwrap_or_default();
        let mut sources = (stars.finish(&title, &mut notes))
            .map_err(|(number, problem)| Error::in_file(&files[number], problem))?;
        resolved::join(&mut sources, resolved, &mut notes).map_err(|cause| {
            Error::input("the observations", cause, "give the files of one star")
        })?;
        for source in &mut sources {
            if !source.resolved.is_empty() {
                source.distance_kpc = options.distance_kpc.or(source.distance_kpc);
                source.name += if source.name.is_empty() { &title } else { "" };
            }
            source.distance_error_kpc = options
                .distance_error_kpc
                .filter(|_| options.distance_kpc.is_some())
                .or(source.distance_error_kpc);
            if known != Known::default() {
                // A flag overrules a column.
                let _ = source.known.get_or_insert_default().add(known.clone());
            }
        }
        for (file, target) in targets {
            if let [star] = &sources[..]
                && files.len() > 1
                && folded_name(&target) != folded_name(&star.name)
            {
                notes.warnings.push(format!(
    "{}: its header names {target:?}, but its rows were joined to {:?}; give --column name=none \
                     if they are one star, or else read the files apart", file.display(), star.name));
            }
        }
        Ok(Self {
            sources,
            files: [files, &options.filters.0.files].concat(),
            has_given_distance: options.distance_kpc.is_some(),
            filter_requests: options.filters.0.requests.clone(),
            notes,
        })
    }

    /// The stars, in the order of their first rows. One in a catalogue may have no measurement.
    pub fn sources(&self) -> &[Source] {
        &self.sources
    }

    /// What was assumed, merged or left out in reading, as sentences.
    pub fn notes(&self) -> &[String] {
        &self.notes.notes
    }

    /// What may have been misread, as sentences.
    pub fn warnings(&self) -> &[String] {
        &self.notes.warnings
    }

    /// Refuses resolved data, which a catalogue cannot have.
    pub(crate) fn refuse_resolved(&self) -> Result<(), Error> {
        let Some(star) = self.sources.iter().find(|star| !star.resolved.is_empty()) else {
            return Ok(());
        };
        let names: Vec<&str> = self.sources.iter().take(8).map(|star| &*star.name).collect();
        let cause = format!(
            "resolved data are fitted for one star at a time, and not as a catalogue; these are of {}",
            names.join(", ")
        );
        Err(Error::input(
            self.place(star),
            cause,
            "choose one with --keep target=NAME, and give only its fluxes",
        ))
    }

    /// The file and line where a star first appears.
    pub(crate) fn place(&self, source: &Source) -> String {
        let line = source.line.map(|line| format!(":{line}")).unwrap_or_default();
        format!("{}{line}", self.files[source.file].display())
    }
}

/// The CDS describes a table's columns in a file beside it.
fn read_me(table: &Path) -> Option<String> {
    let path = table.with_file_name("ReadMe");
    path.is_file().then(|| read_text(&path).ok()).flatten()
}

/// Reads a distance with its unit, such as `50kpc` or `400 pc`, or a parallax such as `2.5mas`.
pub fn parse_distance_kpc(text: &str) -> Result<f64, Error> {
    dustfit_observations::parse_distance_kpc(text)
        .map_err(|problem| Error::input("--distance", problem.cause, problem.remedy))
}
