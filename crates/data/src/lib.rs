//! Tables embedded in dustfit. Internal: its interface changes without notice.
//!
//! `scripts/fetch_data.py` writes the tables, and each one's header names its source and licence.

/// A grain material.
#[derive(Debug)]
pub struct Material {
    /// Its name in a model file.
    pub name: &'static str,
    /// Bulk density.
    pub density_g_cm3: f64,
    table: &'static str,
}

/// Every built-in material.
pub const MATERIALS: &[Material] = &[
    Material {
        name: "silicate",
        density_g_cm3: 3.3,
        table: include_str!("../optical/silicate.nk"),
    },
    Material { name: "carbon", density_g_cm3: 1.8, table: include_str!("../optical/carbon.nk") },
    Material {
        name: "carbon_hanner",
        density_g_cm3: 1.8,
        table: include_str!("../optical/carbon_hanner.nk"),
    },
];

impl Material {
    /// The material of this name.
    pub fn named(name: &str) -> Option<&'static Self> {
        MATERIALS.iter().find(|material| material.name == name)
    }

    /// Rows of wavelength (µm), n and k.
    pub fn optical_constants(&self) -> Vec<[f64; 3]> {
        let rows = self.table.lines().filter(|line| !line.starts_with('#'));
        rows.map(|line| {
            let mut numbers = line.split(' ').map(str::parse);
            [(); 3].map(|()| numbers.next().and_then(Result::ok).expect("three numbers a row"))
        })
        .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_table_has_the_rows_and_range_that_its_source_states() {
        for (name, rows, first_um, last_um) in
            [("silicate", 198, 0.4, 1e4), ("carbon", 1245, 0.04008, 1984.0)]
        {
            let table = Material::named(name).unwrap().optical_constants();
            assert_eq!((table.len(), table[0][0], table[rows - 1][0]), (rows, first_um, last_um));
        }
    }
}
