//! What a fit writes, and fitting again from it.

use serde_json::Value;

use super::{FREE, LUMINOSITY, fit, observe, says, table};
use crate::scratch::{Scratch, assert_near, shipped};

#[test]
fn a_seed_gives_one_answer_on_any_threads_and_its_result_alone_gives_it_again() {
    let scratch = Scratch::new();
    scratch.write("dust.csv", "0.5 4 3\n2 1 0.1\n10 2 0\n100 0.02 0\n");
    scratch.write("star.csv", table(&observe(&scratch, "--set dust.opacity_file=dust.csv", 1e4)));
    let with = |flags: &str| {
        fit(
            &scratch,
            &format!("{FREE} --set dust.opacity_file=dust.csv --set fit.samples=200 {flags}"),
        )
    };
    let first = with("--seed 7 --threads 1 -o out");
    assert_eq!(first, with("--seed 7 --threads 3"));
    assert_ne!(first["parameters"], with("--seed 8")["parameters"]);
    for name in ["dust.csv", "star.csv", "model.json"] {
        std::fs::remove_file(scratch.path(name)).unwrap();
    }
    let again = &scratch.json("refit out/result.json")["sources"][0];
    assert_near(
        &again["parameters"][LUMINOSITY]["low"],
        first["parameters"][LUMINOSITY]["low"].as_f64().unwrap(),
        1e-9,
    );
    scratch.write("cut.json", &scratch.read("out/result.json")[..200]);
    scratch.refuse("refit cut.json", &["cut.json", "not a whole result"]);
}

#[test]
fn the_files_are_whole_and_a_name_stays_text_in_each() {
    let scratch = Scratch::new();
    let points = observe(&scratch, "", 1e4);
    let rows: String = points.iter().map(|(um, jy)| format!("=1+<b>&,{um},{jy}\n")).collect();
    scratch.write("star.csv", format!("name,wavelength_um,flux_jy\n{rows}"));
    let star = fit(&scratch, &format!("{FREE} --set fit.samples=200 -o out"));
    // Each point in both panels, and one in the legend.
    let (words, circles) = scratch.figure("out/fit.svg", "circle");
    assert!(words.contains(&"=1+<b>&".into()) && circles == 2 * points.len() + 1);
    assert!(scratch.figure("out/corner.svg", "b").0.contains(&"Tin (K)".into()));
    let page = scratch.read("out/report.html");
    assert!(page.contains("=1+&lt;b&gt;&amp;") && !page.contains("<b>&") && !page.contains("src="));
    assert_eq!(scratch.read("out/residuals.csv").matches("\n'=1+<b>&,").count(), points.len());
    let samples = scratch.read("out/samples.ecsv");
    assert_eq!(samples.lines().filter(|line| !line.starts_with('#')).count(), 1 + 200);
    assert!(std::fs::read(scratch.path("out/fit.png")).unwrap().starts_with(b"\x89PNG"));
    let best = scratch.json("model out/best.json");
    assert_eq!(best["model"]["shell"]["tau"], star["parameters"]["shell.tau"]["best"]);
}

#[test]
fn a_result_of_format_1_is_fitted_again() {
    let (scratch, text) = (Scratch::new(), shipped("tests/fixtures/fit-1/result.json"));
    scratch.write("result.json", &text);
    let old = serde_json::from_str::<Value>(&text).unwrap()["sources"][0].take();
    let new = &scratch.json("refit result.json")["sources"][0];
    assert_eq!(new["points"].as_array().unwrap().len(), old["points"].as_array().unwrap().len());
    let lsun = old["parameters"][LUMINOSITY]["value"].as_f64().unwrap();
    assert_near(&new["parameters"][LUMINOSITY]["value"], lsun, 0.03);
}

#[test]
fn a_row_that_cannot_be_read_fails_its_own_star_alone() {
    let scratch = Scratch::new();
    let good: String =
        observe(&scratch, "", 1e4).iter().map(|(um, jy)| format!("good,{um},{jy},,50\n")).collect();
    for (bad, reason) in [
        ("bad,2.2,0.1,,-5", "not positive"),
        ("bad,2.2,0.1,-0.01,50", "negative"),
        ("bad,2.2,bright,,50", "not a number"),
        ("bad,2.2,0.1,,50\nbad,3.6,0.1,,8", "earlier row"),
        ("bad,2.2,nan,,50", "no detection"),
    ] {
        let header = "name,wavelength_um,flux_jy,error_jy,distance_kpc";
        scratch.write("stars.csv", format!("{header}\n{good}{bad}\n"));
        let stars = &scratch.json("fit stars.csv --model model.json")["sources"];
        assert_eq!([&stars[0]["status"], &stars[1]["status"]], ["ok", "failed"]);
        assert!(says(&stars[1]["warnings"], reason), "{}", stars[1]);
    }
    scratch.write("stars.csv", "name,wavelength_um,flux_jy\na,2,x\nb,2,y\nc,2,1\n");
    scratch.refuse("data stars.csv", &["stars.csv:2", "not a number"]);
}
