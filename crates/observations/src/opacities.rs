//! A user's table of dust opacities.

use crate::Problem;
use crate::table::Table;

const COLUMNS: [&str; 3] = ["wavelength_um", "absorption", "scattering"];
const LAYOUT: &str =
    "give the columns wavelength_um, absorption and scattering, with wavelengths in µm";

/// Rows of wavelength (µm), absorption and scattering with their line numbers, by rising wavelength.
pub fn read_opacities(text: &str) -> Result<Vec<(usize, [f64; 3])>, Problem> {
    let table = Table::parse(text, |name| COLUMNS.contains(&name));
    let mut columns = [0, 1, 2];
    if let Some(header) = &table.header {
        for (column, name) in columns.iter_mut().zip(COLUMNS) {
            let mut found = (0..header.cells.len()).filter(|&i| header.cells[i] == name);
            *column = match (found.next(), found.next()) {
                (Some(i), None) => i,
                _ => {
                    return Err(Problem::new(
                        header.line,
                        format!("there must be one column {name}"),
                        LAYOUT,
                    ));
                }
            };
        }
    } else {
        table.check_remarks_for_units(LAYOUT)?;
    }
    let width = table.header.as_ref().map_or(COLUMNS.len(), |header| header.cells.len());
    let mut rows = Vec::new();
    for row in &table.rows {
        table.check_width(row, width)?;
        let mut values = [0.0; 3];
        for ((value, column), name) in values.iter_mut().zip(columns).zip(COLUMNS) {
            let missing = || Problem::new(row.line, format!("the {name} is missing"), LAYOUT);
            *value = table.number(row, Some(column), name)?.ok_or_else(missing)?;
        }
        rows.push((row.line, values));
    }
    rows.sort_by(|a, b| a.1[0].total_cmp(&b.1[0]));
    Ok(rows)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_go_by_name_and_rows_by_wavelength() {
        let rows =
            read_opacities("# made up\nscattering,wavelength_um,absorption\n0,10,2\n5,1,3\n")
                .unwrap();
        assert_eq!(rows, [(4, [1.0, 3.0, 5.0]), (3, [10.0, 2.0, 0.0])]);
    }

    #[test]
    fn another_unit_of_wavelength_is_refused() {
        for text in ["wavelength_nm,absorption,scattering\n1,2,3\n", "# in nm\n1 2 3\n"] {
            assert_eq!(read_opacities(text).unwrap_err().line, Some(1), "{text}");
        }
    }
}
