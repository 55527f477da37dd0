//! Units, as FITS, the CDS, astropy and people write them.

use dustfit_photometry::AB_ZERO_POINT_JY;

use crate::text::is_among;

const LIGHT_SPEED_UM_S: f64 = 2.997_924_58e14;
const KILOPARSEC_M: f64 = 3.085_677_581_491_367e19;

/// What a unit measures, and the unit that its scale counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    /// µm.
    Wavelength,
    /// The decimal logarithm of µm times the scale.
    LogWavelength,
    /// Hz.
    Frequency,
    /// Per µm.
    Wavenumber,
    /// Jy.
    Fnu,
    /// 10⁻²⁶ W m⁻² µm⁻¹.
    Flambda,
    /// λF_λ, in 10⁻²⁶ W m⁻².
    Flux,
    /// λL_λ, in 10⁻²⁶ W.
    Luminosity,
    /// In the band's usual system.
    Magnitude,
    VegaMagnitude,
    AbMagnitude,
    /// Of the value that it is the error of.
    Fraction,
    /// kpc.
    Distance,
    /// mas.
    Parallax,
}

/// Powers of ten are kept apart, so that 62.3 mJy is 0.0623 Jy to the last digit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit {
    pub(crate) kind: Kind,
    factor: f64,
    decade: i32,
}

/// Powers of energy, time, length and frequency. Frequency is its own, as that tells F_ν from λF_λ.
type Dimensions = [i32; 4];

impl Unit {
    pub(crate) const MAGNITUDE: Self = Self::new(Kind::Magnitude, 0);
    pub(crate) const MICRON: Self = Self::new(Kind::Wavelength, 0);
    pub(crate) const JANSKY: Self = Self::new(Kind::Fnu, 0);

    pub(crate) const fn new(kind: Kind, decade: i32) -> Self {
        Self { kind, factor: 1.0, decade }
    }

    pub(crate) fn parse(text: &str) -> Option<Self> {
        let text = plain(text)?;
        let letters: String = text.chars().filter(|c| !" _.()-".contains(*c)).collect();
        let whole = [
            ("mag mags magnitude magnitudes", Kind::Magnitude, 0),
            ("mmag", Kind::Magnitude, -3),
            ("vega vegamag magvega vegamagnitude vegamagnitudes", Kind::VegaMagnitude, 0),
            ("ab abmag magab abmagnitude abmagnitudes", Kind::AbMagnitude, 0),
            ("% pct percent", Kind::Fraction, -2),
            ("pc parsec parsecs", Kind::Distance, -3),
            ("kpc", Kind::Distance, 0),
            ("mpc", Kind::Distance, 3),
            ("uas", Kind::Parallax, -3),
            ("mas", Kind::Parallax, 0),
            ("arcsec", Kind::Parallax, 3),
        ];
        match whole.into_iter().find(|(names, ..)| is_among(&letters, names)) {
            Some((_, kind, decade)) => Some(Self::new(kind, decade)),
            // Names cannot hold a slash, and people leave out brackets: W_m2_um, erg/s cm2 A.
            None => product(&text, false).or_else(|| product(&text, true)),
        }
    }

    /// Why a unit could not be read.
    pub(crate) fn complaint(text: &str) -> &'static str {
        let text = text.to_lowercase();
        if ["sr", "arcsec", "pix", "beam"].iter().any(|area| text.contains(area)) {
            "is a surface brightness, not a flux"
        } else if text.trim_matches(['[', ']', '(', ')']) == "mjy" {
            "may be mJy or MJy"
        } else {
            "is not known"
        }
    }

    pub(crate) fn is_spectral(self) -> bool {
        use Kind::*;
        matches!(self.kind, Wavelength | LogWavelength | Frequency | Wavenumber)
    }

    pub(crate) fn is_magnitude(self) -> bool {
        matches!(self.kind, Kind::Magnitude | Kind::VegaMagnitude | Kind::AbMagnitude)
    }

    /// A magnitude that does not name its system.
    pub(crate) fn is_plain_magnitude(self) -> bool {
        self.kind == Kind::Magnitude
    }

    /// A flux or a magnitude.
    pub(crate) fn is_brightness(self) -> bool {
        self.is_magnitude()
            || matches!(self.kind, Kind::Fnu | Kind::Flambda | Kind::Flux | Kind::Luminosity)
    }

    pub(crate) fn is_distance(self) -> bool {
        matches!(self.kind, Kind::Distance | Kind::Parallax)
    }

    /// A value in the unit that its [`Kind`] names.
    pub(crate) fn scale(self, value: f64) -> f64 {
        let (value, power) = (value * self.factor, 10f64.powi(self.decade.abs()));
        if self.decade < 0 { value / power } else { value * power }
    }

    /// For a spectral unit.
    pub(crate) fn wavelength_um(self, value: f64) -> f64 {
        match self.kind {
            Kind::Frequency => LIGHT_SPEED_UM_S / self.scale(value),
            Kind::Wavenumber => self.scale(value).recip(),
            Kind::LogWavelength => self.scale(10f64.powf(value)),
            _ => self.scale(value),
        }
    }

    /// For a unit of flux. `None` for a luminosity at no distance.
    pub(crate) fn flux_jy(self, value: f64, um: f64, distance_kpc: Option<f64>) -> Option<f64> {
        let per_hertz = um / LIGHT_SPEED_UM_S;
        let factor = match self.kind {
            Kind::Flambda => um * per_hertz,
            Kind::Flux => per_hertz,
            Kind::Luminosity => {
                per_hertz / (4.0 * std::f64::consts::PI * (distance_kpc? * KILOPARSEC_M).powi(2))
            }
            _ => 1.0,
        };
        Some(self.scale(value) * factor)
    }

    pub(crate) fn distance_kpc(self, value: f64) -> Option<f64> {
        match self.kind {
            Kind::Distance => Some(self.scale(value)),
            Kind::Parallax => Some(self.scale(value).recip()),
            _ => None,
        }
    }
}

/// A wavelength or a frequency with its unit, such as `3.6um`.
pub(crate) fn parse_wavelength_um(text: &str) -> Option<f64> {
    let number = text.trim().trim_end_matches(char::is_alphabetic);
    let unit = Unit::parse(&text.trim()[number.len()..]).filter(|unit| unit.is_spectral())?;
    let value = number.trim().parse().ok()?;
    Some(unit.wavelength_um(value)).filter(|um| *um > 0.0 && um.is_finite())
}

/// The same in ASCII, without TeX's marks and outer brackets. `None` if it is too long for a unit.
fn plain(text: &str) -> Option<String> {
    let text = Some(text.trim().trim_matches(['[', ']'])).filter(|text| text.len() <= 80)?;
    let ascii = |c: char| match c {
        '{' | '}' | '$' | '\\' | '\'' | '"' => None,
        'µ' | 'μ' | 'Μ' => Some('u'),
        'Å' | 'å' | '\u{212b}' => Some('A'),
        '⁻' | '\u{2212}' => Some('-'),
        '¹' => Some('1'),
        '²' => Some('2'),
        '³' => Some('3'),
        '·' => Some(' '),
        '×' => Some('x'),
        '☉' | '⊙' => Some('o'),
        c => Some(c),
    };
    let text: String = text.replace("**", "^").chars().filter_map(ascii).collect();
    Some(text.replace("mu m", "um")).filter(|text| text.is_ascii())
}

/// A symbol's dimensions, and its size in SI as a factor and a power of ten.
fn symbol(name: &str) -> Option<(Dimensions, f64, i32)> {
    const POWER: Dimensions = [1, -1, 0, 0];
    const LENGTH: Dimensions = [0, 0, 1, 0];
    const JANSKY: Dimensions = [1, -1, -2, -1];
    let bases: [(&str, &str, Dimensions, f64, i32); 10] = [
        ("jy jansky janskys janskies", "k m milli M mega u mu micro n nano p", JANSKY, 1.0, -26),
        ("maggy maggies mgy", "n nano", JANSKY, AB_ZERO_POINT_JY, -26),
        ("hz hertz", "k M m G T", [0, 0, 0, 1], 1.0, 0),
        ("w watt watts", "m", POWER, 1.0, 0),
        ("lsun lsol sollum lo", "", POWER, 3.828, 26),
        ("erg ergs", "", [1, 0, 0, 0], 1.0, -7),
        ("s sec second", "", [0, 1, 0, 0], 1.0, 0),
        ("micron microns", "", LENGTH, 1.0, -6),
        ("a aa ang angstrom angstroms angstroem", "", LENGTH, 1.0, -10),
        ("m meter meters metre metres", "c m milli u mu micro n nano", LENGTH, 1.0, 0),
    ];
    let prefixed = |(names, prefixes, dimensions, factor, decade): (&str, &str, _, f64, i32)| {
        let split = (0..name.len()).find(|&i| is_among(&name[i..], names))?;
        let (prefix, base) = name.split_at(split);
        let step = match (prefix.to_lowercase().as_str(), base) {
            ("", _) => 0,
            (prefix, _) if !is_among(prefix, prefixes) => return None,
            ("m", _) if dimensions == [0, 0, 0, 1] => 6,
            ("m", "Jy") if prefix == "M" => 6,
            // In MJY and Mjy, the case of the M says nothing.
            ("m", _) if prefix == "M" && dimensions != LENGTH => return None,
            ("m" | "milli", _) => -3,
            ("p", _) => -12,
            ("n" | "nano", _) => -9,
            ("c", _) => -2,
            ("k", _) => 3,
            ("mega", _) => 6,
            ("g", _) => 9,
            ("t", _) => 12,
            _ => -6,
        };
        Some((dimensions, factor, decade + step))
    };
    bases.into_iter().find_map(prefixed)
}

/// Takes an exponent such as `2`, `-2`, `^-2` or `^(-2)` off the front.
fn exponent(text: &mut &str) -> Option<i32> {
    let rest = text.trim_start_matches('^');
    let inner = rest.strip_prefix('(').unwrap_or(rest);
    let digits = inner.strip_prefix(['+', '-']).unwrap_or(inner);
    let after = digits.trim_start_matches(|c: char| c.is_ascii_digit());
    let value: i8 = inner[..inner.len() - after.len()].parse().ok()?;
    *text = if inner.len() < rest.len() { after.strip_prefix(')')? } else { after };
    Some(value.into())
}

/// Takes a number such as `0.1`, `1e-17`, `10-17` or `2x10^3` off the front.
fn leading_number(text: &mut &str) -> Option<(f64, i32)> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let factor: f64 = text[..text.len() - rest.len()].parse().ok()?;
    *text = rest;
    for mark in ["x10", "e", "E"] {
        if let Some(mut rest) = text.strip_prefix(mark)
            && let Some(decade) = exponent(&mut rest)
        {
            *text = rest;
            return Some((factor, decade));
        }
    }
    if factor == 10.0 { Some((1.0, exponent(text).unwrap_or(1))) } else { Some((factor, 0)) }
}

/// Multiplies out the symbols. With `all_divide`, each after the first is a divisor.
fn product(mut text: &str, all_divide: bool) -> Option<Unit> {
    let (mut factor, mut decade) = leading_number(&mut text).unwrap_or((1.0, 0));
    let (mut dimensions, mut brackets, mut sign, mut symbols) = ([0; 4], vec![1], 1, 0);
    while let Some(c) = text.chars().next() {
        let rest = text.trim_start_matches(|c: char| c.is_ascii_alphabetic());
        let name = &text[..text.len() - rest.len()];
        text = if name.is_empty() { &text[1..] } else { rest };
        match c {
            '/' => sign = -1,
            _ if name == "per" => sign = -1,
            '(' => brackets.push(std::mem::replace(&mut sign, 1) * brackets.last()?),
            ')' => drop(brackets.pop()),
            ' ' | '.' | '*' | '_' => {}
            _ => {
                let (its_dimensions, its_factor, its_decade) = symbol(name)?;
                let written = exponent(&mut text).unwrap_or(1);
                let signed = written * std::mem::replace(&mut sign, 1) * brackets.last()?;
                let power = match all_divide && symbols > 0 {
                    true if written < 0 => return None,
                    true => -written,
                    false => signed,
                };
                dimensions = [0, 1, 2, 3].map(|i| dimensions[i] + power * its_dimensions[i]);
                (factor, decade) = (factor * its_factor.powi(power), decade + power * its_decade);
                symbols += 1;
            }
        }
    }
    let (kind, shift) = match dimensions {
        [0, 0, 1, 0] => (Kind::Wavelength, 6),
        [0, 0, -1, 0] => (Kind::Wavenumber, -6),
        [0, 0, 0, 1] => (Kind::Frequency, 0),
        [1, -1, -2, -1] => (Kind::Fnu, 26),
        [1, -1, -3, 0] => (Kind::Flambda, 20),
        [1, -1, -2, 0] => (Kind::Flux, 26),
        [1, -1, 0, 0] => (Kind::Luminosity, 26),
        _ => return None,
    };
    let unit = Unit { kind, factor, decade: decade + shift };
    (brackets.len() == 1 && unit.scale(1.0).is_normal()).then_some(unit)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 1 Jy at 2 µm is 1.49896229e-12 W/m² in λF_λ.
    #[test]
    fn every_spelling_of_a_flux_gives_the_same_janskys() {
        for (value, spellings) in [
            (1.0, "Jy|JY|[Jy]|jansky|1e-23 erg/s/cm2/Hz|10-26W.m-2.Hz-1|10**(-26) W/m^2/Hz"),
            (1e3, "mJy|mjy|milliJansky|0.001Jy"),
            (1e6, "uJy|µJy|μJy|microJy|$\\mu$Jy"),
            (1e-6, "MJy"),
            (1e-26, "W/m2/Hz|W / (Hz m2)|W m-2 Hz-1|W m⁻² Hz⁻¹|w_m2_hz|W/m^2 Hz"),
            (1.49896229e-12, "W/m2|W m^{-2}|W.m-2|watts per m2"),
            (1.49896229e-9, "erg/s/cm2|mW/m2|erg cm**-2 s**-1|ERG/S/CM2|erg_s_cm2"),
            (1.49896229e14, "Jy Hz"),
            (7.49481145e-13, "W/m2/um|W m-2 micron-1"),
            (7.49481145e-14, "erg/s/cm2/A|erg / (Angstrom s cm2)|ergs/s/cm²/Å|mW.m-2.Angstrom-1"),
            (7494.81145, "1E-17 erg/cm^2/s/Ang|10^-17 erg/s/cm2/AA|1x10-17mW/m2/A"),
        ] {
            for text in spellings.split('|') {
                let jy = Unit::parse(text).and_then(|unit| unit.flux_jy(value, 2.0, None));
                assert!(jy.is_some_and(|jy| (jy - 1.0).abs() < 1e-8), "{text}: {jy:?}");
            }
        }
    }

    #[test]
    fn wavelengths_and_frequencies_agree() {
        for text in ["2um", "2 microns", "2000nm", "20000 Å", "0.002mm", "2e-6m", "149896.229GHz"]
        {
            assert!((parse_wavelength_um(text).unwrap() - 2.0).abs() < 1e-9, "{text}");
        }
        assert_eq!(Unit::parse("0.1nm").unwrap().wavelength_um(2e4), 2.0);
        assert_eq!(Unit::parse("cm-1").unwrap().wavelength_um(5e3), 2.0);
    }

    #[test]
    fn what_is_ambiguous_or_no_flux_is_not_a_unit() {
        for text in ["MJY", "Mjy", "MJy/sr", "Jy/beam", "counts", "e-/s", "log(Jy)", "K", "", "(Jy"]
        {
            assert_eq!(Unit::parse(text), None, "{text}");
        }
    }
}
