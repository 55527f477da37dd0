//! What needs no cluster. `tests/python/test_slurm.py` runs the rest on a real one.

use crate::scratch::Scratch;

const GRID: &str = r#"grid model.json --set shell.tau={"log":[0.1,10,2000]} -o grid.h5"#;

/// With none of Slurm's programs on the path.
fn slurm(scratch: &Scratch, arguments: &str) -> (Option<i32>, String) {
    let mut command = scratch.command(&format!("slurm {arguments}"));
    let output = command.env("PATH", scratch.path("")).output().unwrap();
    (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[test]
fn the_script_splits_an_array_at_the_limit_and_leaves_out_finished_shards() {
    let scratch = Scratch::new();
    scratch.succeed(&GRID.replace("grid.h5", "grid.h5.parts/2-of-1500.h5 --shard 2/1500"));
    let (status, script) =
        slurm(&scratch, &format!("--print --shards 1500 --account stars {GRID}"));
    assert_eq!(status, Some(0), "{script}");
    for words in ["--array=0-1,3-1000 ", "--array=0-498 ", "$((1001 + SLURM", "--account=stars"] {
        assert!(script.contains(words), "{script}");
    }
    for (arguments, words) in [
        (format!("--shards 4 {GRID}"), "begun in 1500 shards"),
        (format!("--shards 1500 {GRID} --set shell.thickness=9"), "different job"),
        (format!("--shards 2001 {GRID}"), "2000 models"),
        (format!("--shards 4 {GRID} --threads 2"), "--cpus"),
        ("--shards 4 model model.json".into(), "cannot be cut"),
    ] {
        let (status, text) = slurm(&scratch, &format!("--print {arguments}"));
        assert!(status == Some(2) && text.contains(words), "{text}");
    }
    let (status, text) = slurm(&scratch, &format!("--shards 1500 {GRID}"));
    assert!(status == Some(1) && text.contains("--print"), "{text}");
}

#[test]
fn a_task_takes_the_cores_that_it_was_granted() {
    let scratch = Scratch::new();
    let output = scratch
        .command("grid model.json -o grid.h5")
        .env("SLURM_CPUS_PER_TASK", "7")
        .output()
        .unwrap();
    assert!(String::from_utf8(output.stderr).unwrap().contains("on 7 threads"));
}
