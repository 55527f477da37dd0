//! Files that earlier versions wrote. They are never written again: a new format gets a new folder.

use std::path::Path;

use serde_json::json;

use super::results;
use crate::grid::column;
use crate::scratch::{Scratch, assert_near};

fn with_fixtures(folder: &str, names: &[&str]) -> Scratch {
    let (scratch, root) = (Scratch::new(), Path::new(env!("CARGO_MANIFEST_DIR")));
    for name in names {
        scratch.write(
            name,
            std::fs::read(root.join("tests/fixtures").join(folder).join(name)).unwrap(),
        );
    }
    scratch
}

#[test]
fn grids_and_shards_of_version_1_open_merge_and_compute_again() {
    let scratch = with_fixtures("grid-1", &["sampled.h5", "shard-0.h5", "shard-1.h5"]);
    let merged = scratch.json("merge shard-1.h5 shard-0.h5 -o merged.h5");
    assert!(merged["models"] == 8 && merged["failed"] == 4 && merged["cartesian"] == true);
    assert!(results(&scratch, "merged.h5").iter().any(|(name, _)| name == "/temperature_k"));
    assert_eq!(scratch.json("info sampled.h5")["models"], 8);
    for file in ["merged.h5", "sampled.h5"] {
        scratch.succeed(&format!("grid {file} -o again.h5"));
        let [old, new] = [file, "again.h5"].map(|file| column::<f64>(&scratch, file, "sed"));
        // The solver may improve, within the accuracy that it states.
        for (old, new) in old.into_iter().zip(new).filter(|(old, _)| *old > 1e-3) {
            assert_near(&json!(new), old, 0.02);
        }
    }
}

#[test]
fn a_journal_of_version_1_is_read() {
    let scratch = with_fixtures("grid-1", &["stopped.h5.work/run-1.journal"]);
    scratch.refuse("info stopped.h5", &["2 of 8 models are saved"]);
}

#[test]
fn a_catalogues_shards_of_version_1_open_merge_and_fit_again() {
    let scratch = with_fixtures("catalogue-1", &["shard-0.json", "shard-1.json"]);
    let merged = scratch.json("merge shard-1.json shard-0.json -o merged");
    assert!(merged["stars"] == 3 && merged["failed"] == 1);
    let old: serde_json::Value = serde_json::from_str(&scratch.read("merged/result.json")).unwrap();
    let [old, new] = [old, scratch.json("refit merged/result.json")]
        .map(|fits| fits["sources"][2]["parameters"]["star.luminosity_lsun"]["value"].clone());
    // The fit may improve, within the interval that it gave.
    assert_near(&new, old.as_f64().unwrap(), 0.1);
}

#[test]
fn a_catalogues_folder_of_version_1_is_verified() {
    let names = ["result.json", "result.ecsv", "result.csv", "result.fits", "residuals.csv"];
    let names = [&names[..], &["stars.svg", "report.html"]].concat();
    assert_eq!(with_fixtures("catalogue-1/whole", &names).json("info .")["stars"], 3);
}
