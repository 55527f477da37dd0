//! What columns can be for, and the names that they go by.

use crate::Problem;
use crate::text::is_among;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Name,
    Band,
    BandNumber,
    Wavelength,
    Flux,
    Magnitude,
    Error,
    Limit,
    UpperLimit,
    LowerLimit,
    Detected,
    Use,
    Mask,
    Distance,
    Parallax,
    DistanceError,
    ParallaxError,
    Survey,
    Epoch,
    Spectrum,
    Segment,
    ResolvingPower,
    FluxUnit,
    WavelengthUnit,
    System,
    ApertureRadius,
    ApertureDiameter,
    Beam,
    Extinction,
    ExtinctionError,
    Temperature,
    TemperatureError,
    Speed,
    SpeedError,
    Chemistry,
    Kind,
}

/// Fluxes that cannot be in Jy, and what cannot be in µm.
pub(super) const NOT_JANSKYS: &str =
    "flam flambda fluxlambda nufnu vfv lfl lamflam lambdaflambda lum luminosity";
pub(super) const NOT_MICRONS: &str = "frequency freq sedfreq nu wavenumber loglam";

/// Each role's word in `--column`, and the keys of its headings, the likeliest first.
const ROLES: [(Role, &str, &[&str]); 36] = [
    (
        Role::Name,
        "name",
        &[
            "name starname sourcename objectname targetname star object target designation mainid simbadid",
        ],
    ),
    (
        Role::Band,
        "band",
        &[
            "band filter sedfilter filtername bandname passband bandpass observedpassband filterid filt photband",
        ],
    ),
    (Role::BandNumber, "band_number", &["bandmap"]),
    (
        Role::Wavelength,
        "wavelength",
        &[
            "wavelength wavelengths wave lambda lam wl wav wavel wvl spectralaxis lambdaeff lameff waveeff \
         wleff effectivewavelength w",
            NOT_MICRONS,
        ],
    ),
    (
        Role::Flux,
        "flux",
        &[
            "flux fluxes fluxdensity sedflux fnu fluxnu snu fluxobs obsflux fobs observedflux f s",
            NOT_JANSKYS,
        ],
    ),
    (Role::Magnitude, "magnitude", &["magnitude magnitudes mag mags abmag vegamag"]),
    (Role::Error, "error", &[]),
    (Role::Limit, "limit", &["limit lim limitflag limittype islimit lflux lmag lfnu"]),
    (
        Role::UpperLimit,
        "upper_limit",
        &["upperlimit upperlim uplim ul ulim isupperlimit isupper isul nondetection"],
    ),
    (Role::LowerLimit, "lower_limit", &["lowerlimit lowerlim lolim lowlim islowerlimit"]),
    (Role::Detected, "detected", &["detected detection detflag isdetection isdetected"]),
    (Role::Use, "use", &["use used fitflag"]),
    (
        Role::Mask,
        "mask",
        &[
            "mask masked ismasked fluxmask pixmask pixelmask bitmask andmask bpm dq fluxdq dqflag dqflags dataquality \
             bad isbad flagged saturated badpix badpixel exclude excluded ignore reject rejected",
        ],
    ),
    (Role::Distance, "distance", &["distance dist distbest dkpc rgeo rmedgeo"]),
    (Role::Parallax, "parallax", &["parallax plx plxvalue"]),
    (
        Role::DistanceError,
        "distance_error",
        &[
            "distanceerror distbesterr distanceerr disterror disterr edistance edist ddist ddkpc edkpc distanceuncertainty distunc",
        ],
    ),
    (
        Role::ParallaxError,
        "parallax_error",
        &["parallaxerror parallaxerr eplx plxerr plxerror eparallax"],
    ),
    (Role::Survey, "survey", &["survey instrument telescope facility mission"]),
    (Role::Epoch, "epoch", &["epoch mjd jd hjd bjd date dateobs obsdate time"]),
    (Role::Spectrum, "spectrum", &["spectrum spectrumid aorkey"]),
    (Role::Segment, "segment", &["segment chunk module order"]),
    (Role::ResolvingPower, "resolving_power", &["resolvingpower specres"]),
    (Role::FluxUnit, "flux_unit", &["fluxunit fluxunits unit units"]),
    (Role::WavelengthUnit, "wavelength_unit", &["wavelengthunit wavelengthunits waveunit"]),
    (
        Role::System,
        "system",
        &["magsys magsystem magnitudesystem photsys photsystem fluxsystem system"],
    ),
    (
        Role::ApertureRadius,
        "aperture_radius",
        &["apertureradius aperradius apradius aperrad aprad raperture raper"],
    ),
    (
        Role::ApertureDiameter,
        "aperture_diameter",
        &["aperturediameter aperdiameter apdiameter aperdiam apdiam"],
    ),
    (Role::Beam, "beam_fwhm", &["beamfwhm fwhmbeam hpbw beamsize beamwidth beam"]),
    // These are found by their whole names, in `layout/known.rs`.
    (Role::Extinction, "av", &[]),
    (Role::ExtinctionError, "av_error", &[]),
    (Role::Temperature, "temperature", &[]),
    (Role::TemperatureError, "temperature_error", &[]),
    (Role::Speed, "speed", &[]),
    (Role::SpeedError, "speed_error", &[]),
    (Role::Chemistry, "chemistry", &[]),
    (Role::Kind, "kind", &[]),
];

impl Role {
    pub(crate) fn named(word: &str) -> Result<Self, Problem> {
        let word = match word.to_lowercase().replace('-', "_").as_str() {
            "frequency" => "wavelength".into(),
            "mag" => "magnitude".into(),
            word => word.to_owned(),
        };
        ROLES.iter().find(|role| role.1 == word).map(|role| role.0).ok_or_else(|| {
            let roles = ROLES.map(|role| role.1).join(", ");
            Problem::new(
                None,
                format!("{word} is not a column's role"),
                format!("give one of {roles}"),
            )
        })
    }

    pub(super) fn word(self) -> &'static str {
        ROLES[self as usize].1
    }

    /// The role of a heading's key, and its rank among the names for that role.
    pub(crate) fn of_key(key: &str) -> Option<(Self, usize)> {
        ROLES.iter().find_map(|(role, _, lists)| {
            let rank =
                lists.iter().flat_map(|list| list.split(' ')).position(|name| name == key)?;
            Some((*role, rank))
        })
    }

    /// By the first word of a UCD, which says what the column is.
    pub(super) fn of_ucd(ucd: &str) -> Option<Self> {
        let ucd = ucd.to_lowercase();
        Some(match ucd.split(';').next()? {
            "em.wl" | "em.wl.central" | "em.wl.effective" | "em.freq" | "em.wavenumber" => {
                Self::Wavelength
            }
            "instr.filter" => Self::Band,
            "meta.id" if ucd.contains("instr.filter") => Self::Band,
            "meta.id" if ucd.contains("meta.main") => Self::Name,
            _ => return None,
        })
    }
}

/// How a column gives the noise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ErrorForm {
    Sigma,
    /// Above or below. The two are averaged.
    OneSided,
    Fraction,
    SignalToNoise,
    Variance,
    InverseVariance,
}

/// Whether a key names an error: how it gives it, and the key of what it is the error of, if any.
pub(super) fn error_of(key: &str) -> Option<(ErrorForm, &str)> {
    let sides = "lo hi low high lower upper plus minus up down pos neg";
    let one_sided = sides.split(' ').find_map(|side| key.strip_suffix(side));
    let kinds = [
        (
            ErrorForm::Fraction,
            "relerror relerr relativeerror fracerror fracerr fractionalerror relunc fracunc errorrel errrel errorfrac errfrac",
        ),
        (ErrorForm::SignalToNoise, "snr"),
        (ErrorForm::InverseVariance, "ivar invvar inversevariance weights weight wht"),
        (ErrorForm::Variance, "variance var sigma2"),
        (
            ErrorForm::Sigma,
            "totalerror errtot errstat staterr uncertainties uncertainty uncert errors error err unc \
                         sigma sig stddev stdev stdv std noise rms sd e d",
        ),
    ];
    let words =
        kinds.into_iter().flat_map(|(form, words)| words.split(' ').map(move |word| (form, word)));
    let parse = |key| {
        words.clone().find_map(|(form, word)| {
            let of = str::strip_prefix(key, word)
                .or_else(|| key.strip_suffix(word).filter(|_| word != "d"))?;
            Some((form, of)).filter(|_| key != "d")
        })
    };
    match (key, one_sided.and_then(parse)) {
        ("sedeflux", _) => Some((ErrorForm::Sigma, "sedflux")),
        (_, Some((ErrorForm::Sigma, of))) => Some((ErrorForm::OneSided, of)),
        _ => parse(key),
    }
}

/// Whether a key is an error's only for want of a plainer one.
pub(super) fn is_loose_error(key: &str) -> bool {
    ["weight", "wht", "rms", "sd"].iter().any(|word| key.contains(word))
}

/// Whether a key may name the stars, though it may as well count rows or cite catalogues.
pub(super) fn may_name_stars(key: &str) -> bool {
    is_among(key, "id source src obj oid alias ident identifier iraspsc pscname iras 2mass allwise")
        || (["id", "name", "designation"].iter().any(|end| key.ends_with(end))
            && ["source", "src", "star", "obj", "target"].iter().any(|word| key.contains(word)))
}
