//! A model file with its tables loaded, ready to give the solver a model for any point in it.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use dustfit_data::Material;
use dustfit_observations::{Problem, read_opacities};
use dustfit_solver::{
    Accuracy, Density, Dust, InnerEdge, Invalid, Method, Model, OpticalConstants, OuterBoundary,
    Scattering, Scheme, Settings, Shell, Sizes, Star,
};
use serde_json::Value;

use crate::error::Error;
use crate::input::read_text;
use crate::spec::keys::{LUMINOSITY, OPACITY_FILE};
use crate::spec::{Point, Spec};

/// Dusts kept at once. A fit of a dust's own parameters would otherwise keep every one it tried.
const DUSTS_KEPT: usize = 1024;

/// Users' opacity tables by the name that the model file gives them.
pub(crate) type Tables = BTreeMap<String, Vec<[f64; 3]>>;

/// A model, a grid of models or a family to fit, as one model file describes it.
#[derive(Debug)]
pub struct Plan {
    pub(crate) spec: Spec,
    pub(crate) tables: Tables,
    /// The files that it was read from, which no output may replace.
    pub(crate) files: Vec<PathBuf>,
    dusts: Mutex<HashMap<DustName, Dust>>,
}

/// What tells one dust from another.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum DustName {
    Material(String, Scattering),
    Table(String),
    /// The bits of its four numbers.
    PowerLaw([u64; 4]),
}

/// One model, and what turns its solution into physical units.
pub(crate) struct Case {
    pub(crate) model: Model,
    pub(crate) settings: Settings,
    pub(crate) luminosity_lsun: f64,
    pub(crate) speed_km_s: f64,
    pub(crate) gas_to_dust: f64,
    /// Whether the opacities are in cm²/g.
    pub(crate) has_mass: bool,
}

impl Plan {
    /// Reads a model file, and applies assignments such as `shell.tau=3` to it.
    pub fn read(path: &Path, assignments: &[String]) -> Result<Self, Error> {
        let spec = Spec::parse(&read_text(path)?, &path.display().to_string(), assignments)?;
        let mut plan = Self::new(spec, Tables::new(), path);
        let Some(setting) = plan.spec.get(OPACITY_FILE) else { return Ok(plan) };
        for name in setting.listed().iter().filter_map(Value::as_str) {
            let file = path.parent().unwrap_or(Path::new("")).join(name);
            if !file.exists() {
                let remedy = "check the name; a relative path starts at the model file's folder";
                return Err(setting.refuse(format!("there is no file {}", file.display()), remedy));
            }
            plan.tables.insert(name.into(), read_table(&file)?);
            plan.files.push(file);
        }
        Ok(plan)
    }

    pub(crate) fn new(spec: Spec, tables: Tables, file: &Path) -> Self {
        Self { spec, tables, files: vec![file.into()], dusts: Mutex::default() }
    }

    /// A list that the file gives.
    pub(crate) fn list(&self, path: &str) -> Option<Vec<f64>> {
        Some(self.spec.get(path)?.value.as_array()?.iter().filter_map(Value::as_f64).collect())
    }

    /// The model at `point`, which must hold a value for every key that varies.
    pub(crate) fn case(&self, point: &Point) -> Result<Case, Invalid> {
        let value = |path: &str| self.spec.value(point, path);
        let word = |path: &str| value(path).and_then(Value::as_str);
        // The spec guarantees these; a NaN would be refused below.
        let number = |path: &str| value(path).and_then(Value::as_f64).unwrap_or(f64::NAN);

        let is_point = value("star.point_source").and_then(Value::as_bool) != Some(false);
        let star = if is_point { Star::point } else { Star::finite }(number("star.temperature_k"));
        let name = match (word("dust.material"), word(OPACITY_FILE)) {
            (Some(material), _) => {
                let isotropic = word("dust.scattering") == Some("isotropic");
                DustName::Material(
                    material.into(),
                    if isotropic { Scattering::Isotropic } else { Scattering::Forward },
                )
            }
            (_, Some(file)) => DustName::Table(file.into()),
            _ => DustName::PowerLaw(
                [
                    "dust.power_law.albedo",
                    "dust.power_law.break_um",
                    "dust.power_law.absorption_index",
                    "dust.power_law.scattering_index",
                ]
                .map(|path| number(path).to_bits()),
            ),
        };
        let has_mass = matches!(name, DustName::Material(..));
        let inner_edge = match value("shell.inner_temperature_k") {
            Some(_) => InnerEdge::TemperatureK(number("shell.inner_temperature_k")),
            None => InnerEdge::RadiusRstar(number("shell.inner_radius_rstar")),
        };
        let density = Density::Power { index: number("shell.density.index") };
        let shell = Shell::new(inner_edge, number("shell.thickness"), density)
            .with_tau(number("shell.tau"), number("shell.tau_wavelength_um"));

        let mut settings = Settings::default();
        if word("solver.method") == Some("fld") {
            settings.method = Method::Fld;
        }
        settings.accuracy = match word("solver.accuracy") {
            Some("fast") => Accuracy::Fast,
            Some("high") => Accuracy::High,
            _ => Accuracy::Standard,
        };
        if word("solver.outer_boundary") == Some("original") {
            settings.outer_boundary = OuterBoundary::Original;
        }
        if word("solver.scheme") == Some("published") {
            settings.scheme = Scheme::Published;
        }
        Ok(Case {
            model: Model::new(star, self.dust(name)?, shell)?,
            settings,
            luminosity_lsun: number(LUMINOSITY),
            speed_km_s: number("shell.speed_km_s"),
            gas_to_dust: number("shell.gas_to_dust"),
            has_mass,
        })
    }

    /// Opacities are computed once for each distinct dust.
    fn dust(&self, name: DustName) -> Result<Dust, Invalid> {
        let mut dusts = self.dusts.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(dust) = dusts.get(&name) {
            return Ok(dust.clone());
        }
        let dust = match &name {
            DustName::Material(material, scattering) => {
                let material =
                    Material::named(material).expect("the spec allows only known materials");
                let constants = OpticalConstants::new(
                    &material.optical_constants()[0].1,
                    material.density_g_cm3,
                )?;
                Dust::grains(&constants, &Sizes::MRN, Default::default(), *scattering)?
            }
            DustName::Table(file) => {
                Dust::tabulated(self.tables.get(file).map_or(&[], Vec::as_slice))?
            }
            DustName::PowerLaw(bits) => {
                let [albedo, break_um, absorption_index, scattering_index] =
                    bits.map(f64::from_bits);
                Dust::power_law(albedo, break_um, absorption_index, scattering_index)?
            }
        };
        if dusts.len() >= DUSTS_KEPT {
            dusts.clear();
        }
        dusts.insert(name, dust.clone());
        Ok(dust)
    }
}

fn read_table(path: &Path) -> Result<Vec<[f64; 3]>, Error> {
    let rows =
        read_opacities(&read_text(path)?).map_err(|problem| Error::in_file(path, problem))?;
    let (lines, rows): (Vec<usize>, Vec<[f64; 3]>) = rows.into_iter().unzip();
    if let Err(invalid) = Dust::tabulated(&rows) {
        let remedy =
            "give two or more rows, each with a wavelength of its own and a positive absorption"
                .into();
        let line = invalid.row.map(|row| lines[row]);
        return Err(Error::in_file(path, Problem { line, cause: invalid.to_string(), remedy }));
    }
    Ok(rows)
}
