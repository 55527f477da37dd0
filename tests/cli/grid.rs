use hdf5::types::VarLenUnicode;
use serde_json::json;

use crate::scratch::{Scratch, numbers, shipped};

const AXES: &str =
    r#"--set dust.material={"values":["silicate","carbon"]} --set shell.tau={"log":[0.1,10,3]}"#;

fn column<T: hdf5::H5Type>(scratch: &Scratch, file: &str, name: &str) -> Vec<T> {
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

    let materials: Vec<VarLenUnicode> = column(&scratch, "one.h5", "parameters/dust.material");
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

#[cfg(unix)]
#[test]
fn an_interrupted_run_leaves_the_old_grid_and_no_litter() {
    let scratch = Scratch::new();
    scratch.succeed("grid model.json -o grid.h5");
    let (before, listing) = (std::fs::read(scratch.path("grid.h5")).unwrap(), scratch.listing());
    let mut command =
        scratch.command(r#"grid model.json --set shell.tau={"log":[1,10,100000]} -o grid.h5"#);
    let mut child = command.stderr(std::process::Stdio::null()).spawn().unwrap();
    while scratch.listing() == listing && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    assert!(
        std::process::Command::new("sh")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert!(
        scratch.listing() == listing && std::fs::read(scratch.path("grid.h5")).unwrap() == before
    );
}
