//! A model file with its tables loaded, ready to give the solver a model for any point in it.

mod amount;
mod axisymmetric;
mod density;
mod detached;
mod dust;
mod edge;
mod grains;
mod memo;
mod outside;
mod part;
mod sphere;
mod star;
mod surroundings;
mod tables;
mod values;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use dustfit_photometry::Extinction;
use dustfit_solver::Star;
pub use part::Part;
use tables::Tables;
pub use tables::Texts;
pub use values::Refusal;
use values::Values;

use crate::error::Error;
use crate::files::read_text;
use crate::filters::Filters;
use crate::geometry::{
    Axisymmetric, Bare, Blend, Case, Geometry, STARLESS_K, STARLESS_LSUN, Scale, Scene, Sphere,
    Surroundings,
};
use crate::spec::{Coordinate, Point, Spec, find_key, is_within, keys};

/// A model, a grid of models or a family to fit, as one model file describes it.
#[derive(Debug)]
pub struct Plan {
    pub spec: Spec,
    /// The tables that the model file names, as they were read.
    pub texts: Texts,
    /// The files that it was read from, which no output may replace.
    pub files: Vec<PathBuf>,
    /// The bands that it can name.
    pub filters: Filters,
    /// What was taken from a table's heading, as sentences.
    pub notes: Vec<String>,
    tables: Tables,
    /// Of each of [`keys::DUSTS`].
    mixtures: Vec<Option<dust::Mixture>>,
    has_surroundings: bool,
    /// No other plan has it.
    serial: u64,
}

static PLANS: AtomicU64 = AtomicU64::new(0);

impl Plan {
    /// Reads a model file, and applies assignments such as `shell.tau=3` to it.
    pub fn read(path: &Path, assignments: &[String]) -> Result<Self, Error> {
        let (origin, folder) = (path.display().to_string(), path.parent().unwrap_or(Path::new("")));
        let mut plan = Self::in_folder(&read_text(path)?, &origin, assignments, folder)?;
        plan.files.push(path.into());
        Ok(plan)
    }

    /// From the content of a model file. The tables that it names are found from the current folder.
    pub fn from_json(text: &str, assignments: &[String]) -> Result<Self, Error> {
        Self::in_folder(text, "the model", assignments, Path::new(""))
    }

    pub fn in_folder(
        text: &str,
        origin: &str,
        assignments: &[String],
        folder: &Path,
    ) -> Result<Self, Error> {
        let read_table = |name: &str| Ok((folder.join(name), read_text(&folder.join(name))?));
        let spec = Spec::parse(text, origin, assignments, &read_table)?;
        let texts = tables::read(&spec, folder)?;
        let files = texts.keys().map(|name| folder.join(name)).collect();
        Ok(Self { files, ..Self::with_texts(spec, texts, folder)? })
    }

    /// From the content of a model file and of the tables that it names, as a result stores them.
    pub fn from_stored(
        text: &str,
        origin: &str,
        assignments: &[String],
        texts: Texts,
    ) -> Result<Self, Error> {
        let read_table = |name: &str| match texts.get(name) {
            Some(text) => Ok((name.into(), text.clone())),
            None => Err(Error::input(
                origin,
                format!("the table {name} is not stored with it"),
                "give the original files",
            )),
        };
        let spec = Spec::parse(text, origin, assignments, &read_table)?;
        Self::with_texts(spec, texts, Path::new(""))
    }

    /// With tables that have been read already. `folder` only places them in messages.
    pub fn with_texts(spec: Spec, texts: Texts, folder: &Path) -> Result<Self, Error> {
        let tables = Tables::parse(&spec, &texts, folder)?;
        let mut notes = Vec::new();
        let mixtures = keys::DUSTS.map(|group| {
            spec.has(group)
                .then(|| dust::Mixture::new(&spec, group, &tables, &texts, &mut notes))
                .transpose()
        });
        let mixtures = mixtures.into_iter().collect::<Result<_, _>>()?;
        detached::check(&spec, &mut notes)?;
        if spec.is_axisymmetric() {
            axisymmetric::check(&spec, &mut notes)?;
        }
        density::check(&spec)?;
        if spec.has(keys::STAR_DIAMETER) && spec.has_structure() {
            let cause =
                "in a shell or a disc, the star's size follows from its luminosity and temperature";
            return Err(spec.refuse(keys::STAR_DIAMETER, cause, "free those instead"));
        }
        let has_surroundings = surroundings::exist(&spec);
        if has_surroundings {
            surroundings::check(&spec)?;
        }
        Ok(Self {
            spec,
            texts,
            files: Vec::new(),
            filters: Filters::default(),
            notes,
            tables,
            mixtures,
            has_surroundings,
            serial: PLANS.fetch_add(1, Ordering::Relaxed),
        })
    }

    /// Lets it name a user's bands.
    pub fn with_filters(mut self, filters: Filters) -> Self {
        self.files.extend_from_slice(&filters.files);
        self.notes.extend_from_slice(filters.notes());
        Self { filters, ..self }
    }

    /// What was assumed in reading it, as sentences.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Reasons to distrust every model in it, as sentences.
    pub fn warnings(&self) -> Vec<String> {
        [&self.spec.warnings[..], &self.tables.warnings].concat()
    }

    /// The model at `point`, which must hold a value for every key that varies.
    pub fn case(&self, point: &Point) -> Result<Case, Refusal> {
        let values = Values { spec: &self.spec, point };
        let mut geometry: Box<dyn Geometry> = if self.spec.is_axisymmetric() {
            Box::new(self.axisymmetric(point)?)
        } else if self.spec.has_structure() {
            Box::new(self.sphere(point)?)
        } else {
            let star = self.spec.has_star().then(|| star::star(values, &self.tables));
            Box::new(Bare(star.transpose()?))
        };
        if self.has_surroundings {
            geometry = Box::new(Scene { geometry, surroundings: self.surroundings(point)? });
        }
        self.placed(geometry, point, self.spec.has_structure())
    }

    /// A geometry, with its scale and its observer.
    fn placed(
        &self,
        geometry: Box<dyn Geometry>,
        point: &Point,
        has_image: bool,
    ) -> Result<Case, Refusal> {
        let values = Values { spec: &self.spec, point };
        let has_pah = self.has_surroundings && self.spec.has_pah();
        Ok(Case {
            geometry,
            position_angle_deg: values.or_default(keys::POSITION_ANGLE),
            scale: self.scale(point),
            distance_kpc: values.optional(keys::DISTANCE),
            angular_distance_kpc: values.angular_distance_kpc(),
            extinction: Extinction {
                av: values.optional(keys::AV).unwrap_or(Extinction::NONE.av),
                rv: values.optional(keys::RV).unwrap_or(Extinction::NONE.rv),
            },
            with_parts: false,
            has_pah,
            has_loose_light: has_pah || (self.has_surroundings && self.spec.has(keys::THIN_DUST)),
            looks: star::looks(values, &self.tables, has_image)?,
        })
    }

    /// The stars of the model at `point`, with no dust but the foreground's. `None` if it has none.
    pub fn photosphere(&self, point: &Point) -> Option<Case> {
        let values = Values { spec: &self.spec, point };
        let star = star::star(values, &self.tables).ok().filter(|_| self.spec.has_star())?;
        let mut geometry: Box<dyn Geometry> = Box::new(Bare(Some(star)));
        if self.has_surroundings {
            let surroundings =
                Surroundings { thin: Vec::new(), pah: None, ..self.surroundings(point).ok()? };
            geometry = Box::new(Scene { geometry, surroundings });
        }
        self.placed(geometry, point, false).ok()
    }

    /// The geometry at `point`, for a caller that knows it to be a sphere.
    pub fn sphere(&self, point: &Point) -> Result<Sphere, Refusal> {
        let values = Values { spec: &self.spec, point };
        let star = if self.spec.has_star() {
            star::star(values, &self.tables)?
        } else {
            Star::dark(STARLESS_K)
        };
        let dust = self.dust(values, keys::SHELL)?;
        let beyond = keys::DETACHED.into_iter().filter(|own| self.spec.has(own.group));
        let beyond = beyond
            .map(|own| Ok((own, self.dust(values, own.group)?)))
            .collect::<Result<_, Refusal>>()?;
        let scale = self.scale(point).brightened(1.0 + star::companion_ratio(values, "inside"));
        sphere::sphere(values, &self.tables, (star, scale), dust, beyond)
    }

    /// The geometry at `point`, in two dimensions.
    pub fn axisymmetric(&self, point: &Point) -> Result<Axisymmetric, Refusal> {
        let values = Values { spec: &self.spec, point };
        let star = star::star(values, &self.tables)?;
        let [disc, shell] = [keys::DISC, keys::SHELL]
            .map(|place| self.spec.has(place).then(|| self.dust(values, place)).transpose());
        axisymmetric::axisymmetric(values, &self.tables, star, [disc?, shell?], self.serial)
    }

    /// What is added to the geometry's light at `point`.
    pub fn surroundings(&self, point: &Point) -> Result<Surroundings, Refusal> {
        let (values, lsun) =
            (Values { spec: &self.spec, point }, self.scale(point).luminosity_lsun);
        surroundings::surroundings(values, &self.tables, lsun, |at| self.dust(at, keys::THIN_DUST))
    }

    /// The dust that lies at a place, such as the disc or the shell.
    fn dust(&self, values: Values, place: &str) -> Result<Blend, Refusal> {
        let own = keys::DUSTS.iter().position(|dust| is_within(dust, place));
        let mixture = own.and_then(|k| self.mixtures[k].as_ref()).or(self.mixtures[0].as_ref());
        let missing = || Refusal {
            path: keys::MIX.into(),
            cause: "there is no dust".into(),
            remedy: "name a material",
        };
        let edge = match place {
            keys::SHELL => Some(keys::INNER_TEMPERATURE),
            keys::DISC => Some(keys::DISC_INNER_TEMPERATURE),
            _ => keys::DETACHED
                .iter()
                .find(|own| own.group == place)
                .map(|own| own.inner_temperature),
        };
        // Where the edge is a radius, any likely temperatures rank the species.
        let edge_k = edge.and_then(|path| values.optional(path)).unwrap_or(300.0);
        let star_k = values.optional(keys::STAR_TEMPERATURE).unwrap_or(STARLESS_K);
        mixture.ok_or_else(missing)?.dust(values, &self.tables, [star_k, edge_k])
    }

    /// A number that varies, and that `point` does not give, is NaN.
    pub fn scale(&self, point: &Point) -> Scale {
        let number = |path| Values { spec: &self.spec, point }.number(path);
        Scale {
            luminosity_lsun: if self.spec.has_star() {
                number(keys::LUMINOSITY)
            } else {
                STARLESS_LSUN
            },
            speed_km_s: number(keys::SPEED),
            gas_to_dust: number(keys::GAS_TO_DUST),
        }
    }

    /// The shell's outer radius over its inner one.
    pub(crate) fn thickness(&self, point: &Point) -> Option<f64> {
        density::thickness(Values { spec: &self.spec, point }, &self.tables)
    }

    /// The radius of a disc's outer edge.
    pub(crate) fn disc_outer_au(&self, point: &Point) -> Option<f64> {
        Some(axisymmetric::outer_edge(Values { spec: &self.spec, point }).1)
            .filter(|au| au.is_finite())
    }

    /// The distance that turns lengths into angles.
    pub(crate) fn angular_distance_kpc(&self, point: &Point) -> Option<f64> {
        Values { spec: &self.spec, point }.angular_distance_kpc()
    }

    /// The share of its mass that a shell would keep at half its thickness and the same optical depth.
    pub(crate) fn mass_at_half_thickness(&self, point: &Point) -> Option<f64> {
        let values = Values { spec: &self.spec, point };
        let (thickness, dust) = (self.thickness(point)?, self.dust(values, keys::SHELL).ok()?);
        let density = density::density(values, &self.tables, &dust).ok()?;
        let mass = |thickness| density.moments(thickness).map(|[column, volume]| volume / column);
        dust.density_g_cm3.and(Some(mass(0.5 * thickness).ok()? / mass(thickness).ok()?))
    }

    /// How to interpolate between models along a key, and whether they are smooth enough for cubics.
    pub fn interpolation(&self, point: &Point, path: &str) -> (Coordinate, bool) {
        if path == keys::STAR_TEMPERATURE
            && star::has_atmosphere(Values { spec: &self.spec, point })
        {
            // Model atmospheres are themselves joined by straight lines in 1/T.
            return (Coordinate::Reciprocal, false);
        }
        (find_key(path).map_or(Coordinate::Logarithm, |key| key.coordinate), true)
    }
}
