use super::results;
use crate::grid::column;
use crate::scratch::Scratch;

/// Twelve models. The last four fail, and four are too hot to believe.
const GRID: &str = r#"grid model.json --set shell.inner_temperature_k={"values":[900,1700,3500]}
    --set shell.tau={"log":[0.1,10,4]} --bands 2MASS:J,WISE:W3"#;

fn shards(scratch: &Scratch, stem: &str, count: usize) -> String {
    let compute = |i| {
        scratch.succeed(&format!("{GRID} --shard {i}/{count} -o {stem}{i}.h5"));
        format!("{stem}{i}.h5 ")
    };
    (0..count).rev().map(compute).collect()
}

#[test]
fn merged_shards_are_the_whole_grid_bit_for_bit_even_if_some_are_empty() {
    let scratch = Scratch::new();
    let mut whole = scratch.json(&format!("{GRID} -o whole.h5"));
    whole["path"] = "merged.h5".into();
    assert!(whole["failed"] == 4 && whole["warnings"].to_string().contains("in 4 of 12 models"));
    for count in [1, 5, 13] {
        let parts = shards(&scratch, &format!("of{count}-"), count);
        assert_eq!(scratch.json(&format!("merge {parts} -o merged.h5")), whole);
        assert_eq!(results(&scratch, "merged.h5"), results(&scratch, "whole.h5"));
        let [merged, direct] = ["merged.h5", "whole.h5"]
            .map(|file| column::<f64>(&scratch, file, "photometry/flux_jy"));
        assert_eq!(merged[..16], direct[..16]);
    }
    assert_eq!(column::<u64>(&scratch, "of5-2.h5", "index"), [4, 5, 6]);
    assert!(scratch.succeed(&format!("{GRID} -o merged.h5")).stderr.contains("complete already"));
}

#[test]
fn a_merge_refuses_gaps_overlaps_foreign_and_damaged_parts() {
    let scratch = Scratch::new();
    shards(&scratch, "p", 3);
    scratch.succeed(&format!("{GRID} --shard 0/2 -o half.h5"));
    scratch.succeed(&format!("{GRID} --shard 1/3 --set shell.thickness=999 -o thin.h5"));
    scratch.succeed(&format!("{GRID} --shard 1/3 --filter WISE:W3,detector=energy -o lens.h5"));
    let mut bytes = std::fs::read(scratch.path("p1.h5")).unwrap();
    scratch.write("cut.h5", &bytes[..bytes.len() / 2]);
    let value = column::<f64>(&scratch, "p1.h5", "sed")[100].to_le_bytes();
    let at = bytes.windows(8).position(|window| window == value).unwrap();
    bytes[at] ^= 1;
    scratch.write("bad.h5", bytes);
    let listing = scratch.listing();
    for (parts, words) in [
        ("p0.h5 p2.h5", &["gap", "rows 4 to 7", "--shard 1/3"][..]),
        ("p0.h5 p1.h5", &["gap", "rows 8 to 11"]),
        ("p0.h5 p1.h5 p1.h5 p2.h5", &["overlaps", "rows 4 to 7"]),
        ("half.h5 p1.h5 p2.h5", &["p1.h5", "overlaps half.h5", "rows 4 to 5"]),
        ("p0.h5 thin.h5 p2.h5", &["thin.h5", "different job", "shell.thickness"]),
        ("p0.h5 lens.h5 p2.h5", &["lens.h5", "different job"]),
        ("p0.h5 cut.h5 p2.h5", &["cut.h5", "incomplete"]),
        ("p0.h5 bad.h5 p2.h5", &["bad.h5", "/sed, rows 4 to 7"]),
    ] {
        scratch.refuse(&format!("merge {parts} -o merged.h5"), words);
    }
    scratch.refuse("merge p0.h5 p1.h5 p2.h5 -o p1.h5", &["input"]);
    assert_eq!(scratch.listing(), listing);
}

#[test]
fn a_shard_is_neither_fitted_nor_replaced_by_another() {
    let scratch = Scratch::new();
    scratch.succeed(&format!("{GRID} --shard 1/3 -o part.h5"));
    let info = scratch.json("info part.h5");
    assert!(info["models"] == 4 && info["total_models"] == 12 && info["shard"] == "1/3");
    scratch.write("star.csv", "wavelength_um,flux_jy\n1,2\n");
    scratch.refuse("fit star.csv --distance 1kpc --grid part.h5", &["shard", "dustfit merge"]);
    scratch.refuse(&format!("{GRID} --shard 0/3 -o part.h5"), &["rows 4 to 7", "own output"]);
    for shard in ["3/3", "0/0", "-1/3", "2"] {
        scratch.refuse(&format!("{GRID} --shard {shard} -o other.h5"), &[shard]);
    }
}

#[test]
fn a_grid_is_read_while_another_program_has_it_locked() {
    let scratch = Scratch::new();
    scratch.succeed("grid model.json -o grid.h5");
    let file = std::fs::File::open(scratch.path("grid.h5")).unwrap();
    file.lock().unwrap();
    assert_eq!(scratch.json("info grid.h5")["models"], 1);
}
