use crate::scratch::{Scratch, silicate_model};

#[test]
fn a_wrong_key_or_value_is_named_with_its_remedy() {
    let scratch = Scratch::new();
    for (change, words) in [
        ("shell.thikness=10", &["shell.thikness", "did you mean shell.thickness?"][..]),
        ("star.temperature=3000", &["did you mean star.temperature_k?"]),
        ("shell.tua=1", &["did you mean shell.tau?"]),
        ("star.tau=1", &["did you mean shell.tau?"]),
        ("shell.tau=-1", &["shell.tau", "-1 is out of range", "from 0"]),
        ("shell.tau=NaN", &["shell.tau", "not a number"]),
        ("shell.tau=1e999", &["shell.tau"]),
        ("star.temperature_k=3000K", &["not a number", "no unit"]),
        ("shell.thickness=1", &["shell.thickness", "out of range"]),
        ("shell.inner_temperature_k=3500", &["shell.inner_temperature_k", "below the star's"]),
        (
            "shell.inner_temperature_k=2900 --set star.point_source=false --set shell.tau=0",
            &["inside the star"],
        ),
        ("dust.material=silicat", &["\"silicate\""]),
        ("dust.opacity_file=nowhere.csv", &["nowhere.csv"]),
        ("dust.power_law.albedo=0 --set dust.scattering=forward", &["only with dust.material"]),
        ("dust=silicate", &["group of keys"]),
        ("star.point_source=yes", &["true or false"]),
        ("radii=[2000]", &["radii", "outside the shell"]),
        ("wavelengths_um=[]", &["wavelengths_um"]),
        ("shell.tau", &["KEY=VALUE"]),
        (r#"shell.tau={"log":[1,10,3]}"#, &["dustfit grid"]),
        (r#"shell.tau={"free":[1,10]}"#, &["dustfit fit"]),
    ] {
        scratch.refuse(&format!("model model.json --set {change}"), words);
    }
}

#[test]
fn a_wrong_axis_is_refused_before_any_work() {
    let scratch = Scratch::new();
    for (change, word) in [
        (r#"shell.tau={"log":[0,10,3]}"#, "positive"),
        (r#"shell.tau={"log":[1,10]}"#, "[from, to, count]"),
        (r#"shell.tau={"linear":[1,10,2.5]}"#, "whole number"),
        (r#"shell.tau={"linear":[1,10,1e15]}"#, "whole number"),
        (r#"shell.tau={"values":[]}"#, "one or more"),
        (r#"shell.tau={"values":[1,-2]}"#, "-2"),
        (r#"shell.tau={"range":[1,2]}"#, "\"linear\""),
        (r#"shell.tau={"free":[2,1]}"#, "not below"),
        (r#"shell.tau=[1,2]"#, "\"values\""),
        (r#"radii={"values":[[1]]}"#, "cannot vary"),
        (r#"shell.inner_temperature_k={"values":[4000,5000]}"#, "every model failed"),
        (
            r#"shell.tau={"log":[1,10,100000]} --set shell.thickness={"log":[2,10,100000]}"#,
            "at most",
        ),
    ] {
        scratch.refuse(&format!("grid model.json -o grid.h5 --set {change}"), &[word]);
    }
    assert_eq!(scratch.listing(), ["model.json"]);
}

#[test]
fn a_fault_in_a_file_is_placed_at_its_line() {
    let scratch = Scratch::new();
    let good = serde_json::to_string_pretty(&silicate_model()).unwrap();
    for (from, to, words) in [
        ("\"tau\": 3", "\"tau\": 3,", &["bad.json:12:", "JSON"][..]),
        ("\"tau\": 3", "\"Tau\": 3", &["bad.json:11:", "shell.tau?"]),
        ("\"tau\": 3", "\"tau\": 3,\n\"tau\": 4", &["bad.json:12:", "twice"]),
        ("\"tau\": 3", "\"tau\": null", &["bad.json:11:", "not a number"]),
        ("\"tau\": 3", "\"thickness\": 3", &["shell.tau is missing"]),
        ("\"tau\": 3", "\"tau\": 3, \"inner_radius_rstar\": 5", &["bad.json:11:", "both"]),
        ("\"star\"", "\"format_version\": 2, \"new_key\": 1, \"star\"", &["bad.json:2:", "newer"]),
    ] {
        scratch.write("bad.json", good.replace(from, to));
        scratch.refuse("model bad.json", words);
    }
    scratch.write("dust.csv", "wavelength_um,absorption,scattering\n1,1,0\n2,-1,0\n");
    scratch.refuse(
        "model model.json --set dust.opacity_file=dust.csv",
        &["dust.csv:3:", "absorption"],
    );
    scratch.write("star.csv", "wavelength_um,flux_jy\n1,2\n2,bright\n");
    scratch.refuse("fit star.csv --model model.json --distance 1kpc", &["star.csv:3:", "bright"]);
}

#[test]
fn the_wrong_kind_of_file_or_distance_is_refused() {
    let scratch = Scratch::new();
    scratch.succeed("grid model.json -o grid.h5");
    scratch.write("star.csv", "wavelength_um,flux_jy\n1,2\n");
    scratch.write("empty", "");
    for (arguments, word) in [
        ("model missing.json", "missing.json"),
        ("model .", "cannot be read"),
        ("model empty", "JSON"),
        ("model grid.h5", "HDF5"),
        ("info model.json", "not an HDF5 file"),
        ("fit model.json --grid grid.h5 --distance 1kpc", "--model"),
        ("fit empty --grid grid.h5 --distance 1kpc", "no measurement"),
        ("fit star.csv --grid grid.h5", "--distance"),
        ("fit star.csv --grid grid.h5 --distance 50", "no unit"),
        ("fit star.csv --grid grid.h5 --distance -5kpc", "positive"),
        ("fit star.csv --grid grid.h5 --distance 1kpc --set shell.tau=1", "cannot be changed"),
    ] {
        scratch.refuse(arguments, &[word]);
    }
}

#[test]
fn a_run_that_fails_replaces_nothing_and_no_run_replaces_its_input() {
    let scratch = Scratch::new();
    scratch.succeed("model model.json -o out");
    scratch.succeed("grid model.json -o grid.h5");
    scratch.write("envelope.json", scratch.read("model.json"));
    scratch.write("notes.txt", "precious");
    let contents = || {
        ["out/sed.csv", "grid.h5", "model.json", "envelope.json", "notes.txt"]
            .map(|name| std::fs::read(scratch.path(name)).unwrap())
    };
    let (before, listing) = (contents(), scratch.listing());
    scratch.refuse("model model.json -o out --set radii=[5000]", &[]);
    scratch.refuse("grid model.json -o grid.h5 --set shell.inner_temperature_k=4000", &[]);
    scratch.refuse("grid model.json -o model.json", &["input"]);
    scratch.refuse("model envelope.json -o .", &["input"]);
    scratch.refuse("grid model.json -o notes.txt", &["not a grid"]);
    scratch.refuse("model model.json -o notes.txt", &["notes.txt"]);
    // A sound model that is beyond the solver is a failed job, not bad input.
    let run = scratch
        .run("model model.json -o out --set shell.tau=1e5 --set shell.tau_wavelength_um=1000");
    assert!(
        run.status == Some(1) && run.stderr.contains("outside the solver's range"),
        "{}",
        run.stderr
    );
    assert!(contents() == before && scratch.listing() == listing);
}
