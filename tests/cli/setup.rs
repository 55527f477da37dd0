//! What helps a new user: help, starter files, the schema, completions, and whom to cite.

use serde_json::{Value, json};

use crate::scratch::{Scratch, shipped, silicate_model};

fn commands(scratch: &Scratch) -> Vec<String> {
    let help = scratch.succeed("--help").stdout;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = listed.map_while(|line| line.split_whitespace().next());
    let names: Vec<String> = names.filter(|name| *name != "help").map(String::from).collect();
    assert!(names.contains(&"fit".into()), "{help}");
    names
}

#[test]
fn the_help_of_every_command_has_an_example_of_it() {
    let scratch = Scratch::new();
    for name in commands(&scratch) {
        let help = scratch.succeed(&format!("{name} --help")).stdout;
        let example = help.split_once("Example").unwrap_or_default().1;
        assert!(example.contains(&format!("dustfit {name}")), "{name}: {help}");
    }
}

#[test]
fn completions_name_every_command_and_its_flags() {
    let scratch = Scratch::new();
    let words = [commands(&scratch), vec!["flux-unit".into()]].concat();
    for shell in ["bash", "zsh", "fish"] {
        let script = scratch.succeed(&format!("completions {shell}")).stdout;
        assert!(words.iter().all(|word| script.contains(word)), "{shell}");
        assert_eq!(
            scratch.json(&format!("completions {shell}"))["script"],
            script[..script.len() - 1]
        );
    }
}

#[test]
fn each_starter_runs_as_its_advice_says_with_no_warning_of_its_own() {
    let scratch = Scratch::new();
    scratch.write("star.csv", shipped("fits/msx_lmc_807/photometry.csv"));
    for kind in ["model", "grid", "fit"] {
        let advice = scratch.succeed(&format!("init new/{kind}.json --kind {kind}")).stdout;
        let command = advice.split_once("dustfit ").unwrap().1.replace("-o out", "");
        let run = scratch.succeed(&format!("{command} --set solver.accuracy=fast"));
        assert!(kind == "fit" || !run.stderr.contains("warning:"), "{}", run.stderr);
    }
}

#[test]
fn a_starter_replaces_nothing() {
    let scratch = Scratch::new();
    scratch.refuse("init", &["model.json", "exists already"]);
    scratch.refuse("init model.json/inside.json", &["inside.json", "no file can be made"]);
    assert_eq!(scratch.read("model.json"), silicate_model().to_string());
    assert_eq!(scratch.listing(), ["model.json"]);
}

#[test]
fn a_model_file_may_name_its_schema() {
    let (scratch, mut model) = (Scratch::new(), silicate_model());
    let plain = scratch.model("");
    model["$schema"] = json!("model.schema.json");
    scratch.write("model.json", model.to_string());
    assert_eq!(scratch.model("")["model"], plain["model"]);
}

#[test]
fn results_cite_the_data_that_they_used_and_no_other() {
    let scratch = Scratch::new();
    scratch.write("star.csv", shipped("fits/msx_lmc_807/photometry.csv"));
    let cites = |references: &Value, author: &str| references.to_string().contains(author);
    let model = "model model.json --distance 50kpc --bands 2MASS:J --set dust.material=carbon";
    let references = &scratch.json(model)["references"];
    assert!(cites(references, "Zubko") && cites(references, "Cohen"), "{references}");
    assert!(!cites(references, "Ossenkopf"));
    assert!(scratch.succeed(model).stdout.contains("Zubko"));

    let fit = "fit star.csv --distance 50kpc --model model.json";
    let references = &scratch.json(fit)["sources"][0]["references"];
    assert!(cites(references, "Ossenkopf") && cites(references, "Cohen"), "{references}");
    assert!(!cites(references, "Zubko"));
}

#[test]
fn the_citation_is_of_this_version() {
    let version = concat!("\nversion: ", env!("CARGO_PKG_VERSION"), "\n");
    assert!(shipped("CITATION.cff").contains(version));
}
