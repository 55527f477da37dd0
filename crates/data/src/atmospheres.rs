//! Model atmospheres.

/// A sequence of spectra in effective temperature.
#[derive(Debug)]
pub struct Atmospheres {
    /// Its name in a model file.
    pub name: &'static str,
    /// What they are, and the publications to cite.
    pub source: &'static str,
    table: &'static str,
}

/// Every built-in sequence.
pub const ATMOSPHERES: &[Atmospheres] = &[
    Atmospheres {
        name: "oxygen",
        source: "solar giants: BT-Settl (Allard et al. 2011) to 2400 K, COMARCS (Aringer et al. 2016) \
                 to 3400 K, Coelho (2014) to 9000 K, then Kurucz (1992)",
        table: include_str!("../atmospheres/oxygen.txt"),
    },
    Atmospheres {
        name: "carbon",
        source: "carbon giants: COMARCS (Aringer et al. 2009)",
        table: include_str!("../atmospheres/carbon.txt"),
    },
];

impl Atmospheres {
    /// The sequence of this name.
    pub fn named(name: &str) -> Option<&'static Self> {
        ATMOSPHERES.iter().find(|atmospheres| atmospheres.name == name)
    }

    /// Rising temperatures, each with rows of wavelength (µm) and λF_λ over the bolometric flux.
    pub fn spectra(&self) -> Vec<(f64, Vec<[f64; 2]>)> {
        let mut rows = crate::rows(self.table);
        let wavelengths_um = rows.next().unwrap_or_default();
        let spectrum = |logs: &[f64]| {
            wavelengths_um.iter().zip(logs).map(|(&um, log)| [um, 10_f64.powf(*log)]).collect()
        };
        rows.map(|row| (row[0], spectrum(&row[1..]))).collect()
    }
}
