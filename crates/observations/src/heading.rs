//! A column's name, parted from the unit that it may end in.

use crate::cells::is_number;
use crate::layout::Role;
use crate::text::{is_among, words};
use crate::units::{Kind, Unit};

#[derive(Clone, Debug, Default)]
pub(crate) struct Heading {
    /// The name without its unit.
    pub(crate) stem: String,
    /// The stem's letters and digits, in lower case, with Greek spelt out.
    pub(crate) key: String,
    /// As written. Empty if there is none.
    pub(crate) unit: String,
}

fn key(stem: &str) -> String {
    let words = words(stem);
    let words = words.strip_suffix(&["in".into()]).unwrap_or(&words);
    words
        .concat()
        .replace('λ', "lambda")
        .replace('ν', "nu")
        .replace('σ', "sigma")
        .replace('±', "err")
}

/// `flux (mJy)` or `flux [mJy]`, but not `F(3.6)`.
fn bracketed(name: &str) -> Option<(&str, &str)> {
    let open = if name.ends_with(')') { '(' } else { '[' };
    let (stem, inner) = name.strip_suffix([')', ']'])?.split_once(open)?;
    if stem.trim().is_empty() || is_number(inner) {
        return None;
    }
    // These say which error it is, not what it is in.
    let is_kind_of_error =
        words(inner).iter().any(|word| is_among(word, "rms sys stat total cal sigma 1sigma"));
    Some((stem, if is_kind_of_error { "" } else { inner }))
}

/// `flux_mjy` or `wavelength/nm`. Only a wavelength ends in a length, since `j_m` is a magnitude.
fn suffixed(name: &str) -> Option<(&str, &str)> {
    let splits =
        name.match_indices(['_', ' ', '/', '-']).map(|(i, _)| (&name[..i], &name[i + 1..]));
    [("", name)].into_iter().chain(splits).find(|&(stem, unit)| {
        let is_word =
            unit.starts_with(|c: char| !c.is_numeric() && c != '_') || unit.starts_with("1e-");
        let role = || Role::of_key(&key(stem)).map(|(role, _)| role);
        is_word
            && match Unit::parse(unit) {
                Some(_) if stem.is_empty() => unit.len() > 1,
                Some(parsed) if parsed.is_spectral() => role() == Some(Role::Wavelength),
                // W is also a band.
                Some(parsed) if parsed.kind == Kind::Luminosity => unit.len() > 2,
                Some(_) => true,
                None => ["mjy", "jy"].iter().any(|jy| unit.to_lowercase().starts_with(jy)),
            }
    })
}

impl Heading {
    pub(crate) fn parse(name: &str) -> Self {
        let name = name.trim().trim_start_matches('#').trim_start();
        if name.len() > 100 {
            return Self::default();
        }
        let (stem, unit) = bracketed(name).or_else(|| suffixed(name)).unwrap_or((name, ""));
        let (key, mut unit) = (key(stem), unit.trim());
        // A few programs fix the unit with the name.
        if unit.is_empty() {
            unit = [
                ("dkpc", "kpc"),
                ("ddkpc", "kpc"),
                ("sedfreq", "GHz"),
                ("rgeo", "pc"),
                ("rmedgeo", "pc"),
            ]
            .into_iter()
            .find_map(|(name, unit)| (name == key).then_some(unit))
            .unwrap_or("");
        }
        Self { stem: stem.trim().into(), key, unit: unit.into() }
    }
}
