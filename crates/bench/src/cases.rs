//! The shells that dustfit is measured on.

use std::sync::LazyLock;

use dustfit_data::Material;
use dustfit_solver::{
    Accuracy, Density, Dust, InnerEdge, Method, Model, OpticalConstants, Scattering, Settings,
    Shape, Shell, Sizes, Star, Wind,
};

/// A named model.
#[derive(Clone, Debug)]
pub struct Case {
    /// As its reference files are named.
    pub name: String,
    /// Its optical depth.
    pub tau: f64,
    /// The model.
    pub model: Model,
}

impl Case {
    /// Whether it is one of the paper's grey shells.
    pub fn is_grey(&self) -> bool {
        self.name.starts_with("grey")
    }
}

/// The optical depths at 0.55 µm, and the materials, of the eight shells that are timed.
pub const TIMED: ([f64; 4], [&str; 2]) = ([0.1, 1.0, 10.0, 100.0], ["silicate", "carbon_hanner"]);

/// What each level of the exact solver promises, in percent: the worst error of the temperature, and
/// of the SED above 10⁻³ and above 10⁻⁶.
pub const LEVELS: [(Accuracy, [f64; 3]); 3] = [
    (Accuracy::Fast, [1.0, 3.0, f64::INFINITY]),
    (Accuracy::Standard, [0.3, 1.0, 3.0]),
    (Accuracy::High, [0.05, 0.3, 0.9]),
];

/// Every method.
pub const METHODS: [Method; 2] = [Method::Exact, Method::Fld];

/// The default options with a method and an accuracy.
pub fn settings(method: Method, accuracy: Accuracy) -> Settings {
    let mut settings = Settings::default();
    (settings.method, settings.accuracy) = (method, accuracy);
    settings
}

/// MRN spheres of a built-in material.
pub fn material(name: &str, scattering: Scattering) -> Dust {
    grains(name, &Sizes::MRN, Shape::Spheres, scattering)
}

/// Any grains of a built-in material.
pub fn grains(name: &str, sizes: &Sizes, shape: Shape, scattering: Scattering) -> Dust {
    let material = Material::named(name).expect("a built-in material");
    let axis = |(share, rows): (f64, Vec<[f64; 3]>)| {
        let constants = OpticalConstants::new(&rows, material.density_g_cm3)?;
        Ok((share, Dust::grains(&constants, sizes, shape, scattering)?))
    };
    let axes: Result<Vec<_>, _> = material.optical_constants().into_iter().map(axis).collect();
    axes.and_then(|axes| Dust::mixture(&axes)).expect("valid grains")
}

/// The paper's twelve: the benchmarks of Ivezić et al. (1997) for p = 0 and 2, then the grey shells.
pub fn paper() -> Vec<Case> {
    let case = |name: String, tau: f64, star: Star, dust: &Dust, shell: Shell| Case {
        name,
        tau,
        model: Model::new(star, dust.clone(), shell.with_tau(tau, 1.0)).expect("a valid model"),
    };
    let [coloured, grey] =
        [Dust::power_law(0.5, 1.0, 1.0, 4.0), Dust::power_law(0.0, 1.0, 0.0, 0.0)]
            .map(|dust| dust.expect("valid dust"));
    let mut cases = Vec::new();
    for index in [0.0, 2.0] {
        let shell = Shell::new(InnerEdge::TemperatureK(800.0), 1000.0, Density::Power { index });
        let benchmark = |tau| {
            case(
                format!("ivezic_p{index}_tau{tau}"),
                tau,
                Star::point(2500.0),
                &coloured,
                shell.clone(),
            )
        };
        cases.extend([1.0, 10.0, 100.0, 1000.0].map(benchmark));
    }
    let shell = Shell::new(InnerEdge::RadiusRstar(10.0), 2.0, Density::Power { index: 0.0 });
    cases.extend([0.01, 1.0, 10.0, 100.0].map(|tau| {
        case(format!("grey_tau{tau}"), tau, Star::finite(2500.0), &grey, shell.clone())
    }));
    cases
}

/// An r⁻² shell around a 3000 K star, with `tau` at 0.55 µm.
pub fn wind(dust: &Dust, tau: f64) -> Model {
    giant(dust, tau, Density::Power { index: 2.0 })
}

/// DUSTY's driven wind. `per_um` turns an opacity into a cross-section for a unit of grain volume.
pub fn driven(per_um: f64) -> Density {
    Density::Wind(Wind::new(0.2, 0.5, per_um).expect("a valid wind"))
}

/// Any shell around a 3000 K star, with `tau` at 0.55 µm.
pub fn giant(dust: &Dust, tau: f64, density: Density) -> Model {
    let shell = Shell::new(InnerEdge::TemperatureK(1000.0), 1000.0, density);
    Model::new(Star::point(3000.0), dust.clone(), shell.with_tau(tau, 0.55)).expect("a valid model")
}

/// The eight shells that are timed against DUSTY, with its isotropic scattering.
pub fn timed() -> Vec<Case> {
    let with = |name: &str| {
        let dust = material(name, Scattering::Isotropic);
        TIMED.0.map(|tau| Case { name: format!("{name}_tau{tau}"), tau, model: wind(&dust, tau) })
    };
    TIMED.1.into_iter().flat_map(with).collect()
}

/// 192 wavelengths, even in ln λ from 0.01 µm to 1 m. They hold the light of every model.
pub static WAVELENGTHS_UM: LazyLock<Vec<f64>> =
    LazyLock::new(|| (0..192).map(|i| 0.01 * 1e8_f64.powf(f64::from(i) / 191.0)).collect());
