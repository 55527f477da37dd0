use hdf5::types::FixedUnicode;
use serde_json::json;

use crate::scratch::{Scratch, assert_near, numbers, shipped};

const AXES: &str =
    r#"--set dust.material={"values":["silicate","carbon"]} --set shell.tau={"log":[0.1,10,3]}"#;

pub fn column<T: hdf5::H5Type>(scratch: &Scratch, file: &str, name: &str) -> Vec<T> {
    hdf5::File::open(scratch.path(file)).unwrap().dataset(name).unwrap().read_raw().unwrap()
}

#[test]
fn each_row_is_the_model_that_its_parameters_name_on_any_number_of_threads() {
    let scratch = Scratch::new();
    let run = scratch
        .succeed(&format!("grid model.json {AXES} --set radii=[1,10] -o one.h5 --threads 1"));
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
    scratch.succeed(&format!("grid model.json {AXES} -o three.h5 --threads 3"));
    let seds: Vec<f64> = column(&scratch, "one.h5", "sed");
    assert_eq!(seds, column::<f64>(&scratch, "three.h5", "sed"));
    assert_eq!(column::<u64>(&scratch, "one.h5", "index"), [0, 1, 2, 3, 4, 5]);

    let materials: Vec<FixedUnicode<16>> = column(&scratch, "one.h5", "parameters/dust.material");
    let [taus, radii, temperatures] =
        ["parameters/shell.tau", "derived/inner_radius_cm", "temperature_k"]
            .map(|name| column::<f64>(&scratch, "one.h5", name));
    assert_eq!(taus, [0.1, 1.0, 10.0, 0.1, 1.0, 10.0]);
    for (row, sed) in seds.chunks(seds.len() / 6).enumerate() {
        let alone = scratch.json(&format!(
            "model model.json --set radii=[10] --set dust.material={} --set shell.tau={}",
            materials[row], taus[row]
        ));
        assert_eq!(numbers(&alone["sed"]), sed);
        assert_eq!(
            (&alone["inner_radius_cm"], &alone["temperature_k"][0]),
            (&json!(radii[row]), &json!(temperatures[2 * row + 1]))
        );
    }
}

#[test]
fn a_failed_model_is_a_row_with_a_status_and_a_warning() {
    let scratch = Scratch::new();
    let run = scratch.succeed(
        r#"grid model.json --set shell.inner_temperature_k={"values":[900,3500]} -o grid.h5"#,
    );
    assert!(run.stderr.contains("warning: 1 of 2 models failed"), "{}", run.stderr);
    assert_eq!(column::<u8>(&scratch, "grid.h5", "status"), [0, 2]);
    let seds: Vec<f64> = column(&scratch, "grid.h5", "sed");
    let (good, failed) = seds.split_at(seds.len() / 2);
    assert!(good.iter().all(|x| x.is_finite()) && failed.iter().all(|x| x.is_nan()));
    assert_eq!(scratch.json("info grid.h5")["failed"], 1);
    assert_eq!(column::<u64>(&scratch, "grid.h5", "failures/index"), [1]);
    let reasons: Vec<FixedUnicode<256>> = column(&scratch, "grid.h5", "failures/reason");
    assert!(reasons[0].contains("the inner temperature is 3500 K"), "{reasons:?}");
}

#[test]
fn the_stored_model_file_computes_the_grid_again() {
    let scratch = Scratch::new();
    let info = scratch.json(&format!("grid model.json {AXES} -o first.h5"));
    assert_eq!((&info["models"], &info["spec"]["shell"]["thickness"]), (&json!(6), &json!(1000)));
    scratch.write("again.json", scratch.json("info first.h5")["spec"].to_string());
    scratch.succeed("grid again.json -o second.h5");
    assert_eq!(
        column::<f64>(&scratch, "first.h5", "sed"),
        column::<f64>(&scratch, "second.h5", "sed")
    );
}

#[test]
fn the_shipped_grids_have_thousands_of_models_and_none_fails() {
    let scratch = Scratch::new();
    for name in ["oxygen", "carbon"] {
        scratch.write("spec.json", shipped(&format!("grids/{name}.json")));
        let info = scratch.json("grid spec.json --set wavelengths_um=[2.2,10] -o grid.h5");
        assert!(info["models"].as_u64().unwrap() > 3000 && info["failed"] == 0, "{name}");
    }
}

#[test]
fn a_cut_or_altered_grid_is_reported_as_damaged() {
    let scratch = Scratch::new();
    scratch.succeed(&format!("grid model.json {AXES} -o grid.h5"));
    let bytes = std::fs::read(scratch.path("grid.h5")).unwrap();
    scratch.write("cut.h5", &bytes[..bytes.len() / 2]);
    scratch.refuse("info cut.h5", &["cut.h5", "incomplete"]);

    let value = column::<f64>(&scratch, "grid.h5", "sed")[100].to_le_bytes();
    let mut altered = bytes.clone();
    altered[bytes.windows(8).position(|window| window == value).unwrap()] ^= 1;
    scratch.write("altered.h5", altered);
    scratch.refuse("info altered.h5", &["altered.h5", "damaged", "/sed"]);

    let file = hdf5::File::open_rw(scratch.path("grid.h5")).unwrap();
    file.attr("format_version").unwrap().write_scalar(&2).unwrap();
    file.close().unwrap();
    scratch.refuse("info grid.h5", &["format_version is 2", "newer"]);
}

#[test]
fn info_names_each_damaged_place_and_what_is_missing() {
    let scratch = Scratch::new();
    let command = r#"grid model.json --set shell.tau={"log":[0.1,10,200]} -o grid.h5"#;
    scratch.succeed(command);
    let bytes = std::fs::read(scratch.path("grid.h5")).unwrap();
    let spoil = |bytes: &mut Vec<u8>, sought: &[u8]| {
        let at = bytes.windows(sought.len()).position(|window| window == sought).unwrap();
        bytes[at + sought.len() - 1] ^= 1;
    };
    let mut altered = bytes.clone();
    let seds: Vec<f64> = column(&scratch, "grid.h5", "sed");
    spoil(&mut altered, &seds[seds.len() / 200 * 70 + 100].to_le_bytes());
    spoil(
        &mut altered,
        &column::<f64>(&scratch, "grid.h5", "derived/dust_mass_msun")[5].to_le_bytes(),
    );
    scratch.write("grid.h5", &altered);
    scratch.refuse(
        "info grid.h5",
        &["/sed, rows 64 to 127", "/derived/dust_mass_msun, rows 0 to 199"],
    );
    assert!(scratch.succeed(command).stderr.contains("damaged, and will be replaced"));
    assert!(std::fs::read(scratch.path("grid.h5")).unwrap() == bytes);

    let mut altered = bytes.clone();
    spoil(&mut altered, br#""thickness":1000"#);
    scratch.write("spec.h5", altered);
    scratch.refuse("info spec.h5", &["attribute spec"]);

    hdf5::File::open_rw(scratch.path("grid.h5")).unwrap().unlink("derived/speed_km_s").unwrap();
    scratch.refuse("info grid.h5", &["/derived/speed_km_s is missing"]);
}

#[test]
fn a_dry_run_forecasts_the_grid_and_writes_nothing() {
    let scratch = Scratch::new();
    let command = r#"grid model.json --set shell.tau={"log":[0.1,10,250]} -o grid.h5"#;
    let forecast = scratch.json(&format!("{command} --dry-run"));
    assert!(forecast["models"] == 250 && forecast["cpu_seconds"].as_f64().unwrap() > 0.0);
    assert_eq!(scratch.listing(), ["model.json"]);
    scratch.succeed(command);
    let size = std::fs::metadata(scratch.path("grid.h5")).unwrap().len();
    assert_near(&forecast["file_bytes"], size as f64, 0.05);
}

#[test]
fn a_sobol_grid_has_the_published_points_for_each_value_of_an_axis() {
    let scratch = Scratch::new();
    let keys = r#"--set star.temperature_k={"sobol":[2000,3600]} --set shell.tau={"sobol":[0.1,1000]}
        --set shell.thickness={"sobol":[100,1700],"spacing":"linear"} --set dust.material={"values":["silicate","carbon"]}"#;
    let info = scratch.json(&format!("grid model.json {keys} --set grid.samples=8 -o grid.h5"));
    assert!(info["models"] == 16 && info["cartesian"] == false && info["failed"] == 0);
    // Eighths, from the example that Joe and Kuo give with their program.
    let published = [[0, 4, 6, 2, 3, 7, 5, 1], [0, 4, 2, 6, 3, 7, 1, 5], [0, 4, 2, 6, 5, 1, 7, 3]];
    let [kelvin, thickness, tau] = ["star.temperature_k", "shell.thickness", "shell.tau"]
        .map(|name| column::<f64>(&scratch, "grid.h5", &format!("parameters/{name}")));
    for row in 0..16 {
        let [a, b, c] = published.map(|eighths| f64::from(eighths[row % 8]));
        assert_eq!((kelvin[row], thickness[row]), (2000.0 + 200.0 * a, 100.0 + 200.0 * b));
        assert_near(&json!(tau[row]), 0.1 * 10f64.powf(c / 2.0), 1e-14);
    }
    let alone = scratch.model(&format!(
        "dust.material=carbon star.temperature_k={} shell.thickness={} shell.tau={}",
        kelvin[15], thickness[15], tau[15]
    ));
    assert!(column::<f64>(&scratch, "grid.h5", "sed").ends_with(&numbers(&alone["sed"])));

    scratch.refuse(&format!("grid model.json {keys} -o other.h5"), &["grid.samples is missing"]);
    scratch.refuse(&format!("model model.json {keys} --set grid.samples=8"), &["dustfit grid"]);
}

const COLUMNS: &str = r#"--set grid.table_file=rows.csv --set shell.tau={"column":"tau"}
    --set shell.density.law={"column":"law"} --set star.point_source={"column":"point"}"#;

#[test]
fn a_table_gives_a_model_a_row_and_is_stored_with_them() {
    let scratch = Scratch::new();
    scratch.write(
        "rows.csv",
        "# Mine\nname;tau;law;point\na;0,5;power;TRUE\n\n\"b;c\";7;wind;false\n",
    );
    let info = scratch.json(&format!("grid model.json {COLUMNS} -o grid.h5"));
    assert!(info["models"] == 2 && info["spec"]["shell"]["density"]["gravity"] == 0.5);
    let alone = ["shell.tau=0.5", "shell.tau=7 shell.density.law=wind star.point_source=false"]
        .map(|changes| numbers(&scratch.model(changes)["sed"]));
    assert_eq!(column::<f64>(&scratch, "grid.h5", "sed"), alone.concat());

    std::fs::remove_file(scratch.path("rows.csv")).unwrap();
    scratch.succeed("grid grid.h5 -o again.h5");
    assert_eq!(column::<f64>(&scratch, "again.h5", "sed"), alone.concat());
}

#[test]
fn a_fault_in_a_table_of_rows_is_placed_at_its_line() {
    let scratch = Scratch::new();
    for (table, words) in [
        ("tau,law,point\n1,power,true\n-2,power,true\n", &["rows.csv:3:", "shell.tau", "-2"][..]),
        ("tau,law,point\n,power,true\n", &["rows.csv:2:", "not a number"]),
        ("tau,law,point\n\"1,000\",power,true\n", &["rows.csv:2:", "not a number"]),
        ("tau,law,point\n1,breeze,true\n", &["rows.csv:2:", "\"wind\""]),
        ("tau,law,point\n1,5,power,true\n", &["rows.csv:2:", "4 values"]),
        ("depth,law,point\n1,power,true\n", &["rows.csv:1:", "no column named tau", "depth"]),
        ("tau,tau,law,point\n1,2,power,true\n", &["rows.csv:1:", "two columns"]),
        ("tau,law,point\n", &["no rows"]),
        ("", &["no column"]),
    ] {
        scratch.write("rows.csv", table);
        scratch.refuse(&format!("grid model.json {COLUMNS} -o grid.h5"), words);
    }
    scratch.refuse(
        r#"grid model.json --set shell.tau={"column":"tau"} -o grid.h5"#,
        &["grid.table_file"],
    );
}
