use std::io::Write;

use dustfit_observations::{Options, read_observations};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::writers::{FORMATS, Row, fits_header};
use crate::{brief, check, read, refused, sample};

const STARS: &str = "star A: 2MASS:Ks 0.0372±0.0008, WISE:W3 1.234±0.0205; star B: IRAS:60 0.0805";

#[test]
fn one_table_with_an_empty_column_is_the_same_in_every_format_that_astropy_writes() {
    for name in [
        "ecsv/stars.ecsv",
        "ecsv/masks.ecsv",
        "ipac/stars.tbl",
        "cds/stars.mrt",
        "fits/stars.fits",
        "fits/ascii.fits",
        "votable/tabledata.vot",
        "votable/binary.vot",
        "votable/binary2.vot",
    ] {
        check(sample(name), "", STARS);
        let mut zipper = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        zipper.write_all(&sample(name)).unwrap();
        check(zipper.finish().unwrap(), "", STARS);
    }
}

#[test]
fn one_spectrum_is_the_same_as_arrays_and_as_images() {
    let points =
        (0..25).map(|i| format!("{} {}±0.002", f64::from(80 + i) / 10.0, f64::from(100 + i) / 1e3));
    let expected = points.collect::<Vec<_>>().join(", ");
    for name in [
        "ecsv/spectrum.ecsv",
        "votable/spectrum.vot",
        "fits/heap.fits",
        "fits/axis.fits",
        "fits/rows.fits",
    ] {
        check(sample(name), "", &expected);
    }
}

#[test]
fn a_cds_table_takes_its_columns_from_a_read_me() {
    let whole = String::from_utf8(sample("cds/stars.mrt")).unwrap();
    let (read_me, rows) = whole.split_at(whole.find("star A").unwrap());
    let mut options = Options::default();
    (options.file_name, options.read_me) = ("table.dat".into(), Some(read_me.into()));
    let mut reading = read_observations(rows.into(), &options).unwrap();
    let stars = reading.stars.finish("", &mut reading.notes).unwrap();
    assert_eq!(brief(&stars[0].measurements[0]), "2MASS:Ks 0.0372±0.0008");
    refused(read_me, 5, "ReadMe");
}

#[test]
fn a_tab_in_an_ipac_header_is_named_with_its_place() {
    let text = String::from_utf8(sample("ipac/stars.tbl")).unwrap();
    refused(text.replacen("| ", "|\t", 1), 1, "tab at character 2");
}

#[test]
fn a_file_that_is_cut_short_or_of_another_kind_is_refused() {
    for name in ["fits/stars.fits", "votable/tabledata.vot", "votable/binary2.vot"] {
        let bytes = sample(name);
        // FITS ends with padding, and XML with a line end.
        let whole = if name.starts_with("fits") { 2 * 2880 + 100 } else { bytes.len() - 2 };
        for length in (1..whole).step_by(37) {
            assert!(read(&bytes[..length], "").is_err(), "{name} at {length}");
        }
    }
    refused(b"PK\x03\x04", None, "spreadsheet");
    refused("<html><body>Not found</body></html>", 1, "not a VOTable");
    refused(
        [fits_header("SIMPLE=T BITPIX=8 NAXIS=2 NAXIS1=40 NAXIS2=72"), vec![1; 2880]].concat(),
        None,
        "not a spectrum",
    );
}

fn random_rows(rng: &mut ChaCha8Rng) -> Vec<Row> {
    let names = ["R Dor", "007", "o Cet, B", "a;b", "\"Egg\"", "<x>&y", "5e3", "HD 1|2"];
    let row = |_| {
        let words = [&names[..], &["", "", "mine"], &["", "", "", "upper", "lower"]];
        let flux_jy =
            10f64.powf(rng.random_range(-9.0..1.9)) * [1.0, 1.0, 1.0, -1.0].choose(rng).unwrap();
        let error_jy = if rng.random_bool(0.3) { f64::NAN } else { rng.random_range(1e-9..1.0) };
        Row {
            words: words.map(|words| words.choose(rng).unwrap().to_string()),
            numbers: [10f64.powf(rng.random_range(-1.0..3.5)), flux_jy, error_jy],
        }
    };
    (0..12).map(row).collect()
}

#[test]
fn random_tables_come_back_from_every_format_to_the_last_digit() {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    for _ in 0..40 {
        let mut rows = random_rows(&mut rng);
        rows.truncate(rng.random_range(1..=rows.len()));
        let describe = |row: &Row| format!("{:?} {:?}", row.words, row.numbers);
        let mut expected: Vec<String> = rows.iter().map(describe).collect();
        expected.sort();
        for (format, write) in FORMATS {
            let (stars, _) = read(write(&rows), "")
                .unwrap_or_else(|problem| panic!("{format}: {problem:?}\n{expected:#?}"));
            let mut found = Vec::new();
            for (star, m) in
                stars.iter().flat_map(|star| star.measurements.iter().map(move |m| (star, m)))
            {
                let limit = m.limit().map_or("", |limit| limit.name());
                found.push(describe(&Row {
                    words: [&star.name, m.band().unwrap_or(""), limit].map(String::from),
                    numbers: [m.wavelength_um(), m.flux_jy(), m.error_jy().unwrap_or(f64::NAN)],
                }));
            }
            found.sort();
            assert_eq!(found, expected, "{format}");
        }
    }
}

#[test]
fn damaged_files_give_finite_numbers_or_a_remedy() {
    let mut rng = ChaCha8Rng::seed_from_u64(6);
    for (format, write) in FORMATS.repeat(40) {
        let mut bytes = write(&random_rows(&mut rng));
        for _ in 0..3 {
            let place = rng.random_range(0..bytes.len());
            bytes[place] = *b"\n\t \"',;|<>#-.09e\xb5".choose(&mut rng).unwrap();
        }
        match read(bytes, "") {
            Ok((stars, _)) => {
                let mut all = stars.iter().flat_map(|star| &star.measurements);
                assert!(
                    all.all(|m| m.wavelength_um() > 0.0 && m.flux_jy().is_finite()),
                    "{format}"
                );
            }
            Err(problem) => assert!(!problem.remedy.is_empty(), "{format}"),
        }
    }
}
