//! Times the reading of a million measurements in each format, and fails beyond 3 s or 500 MB.
//!
//! Run it with `cargo run --release -p dustfit-observations --example million`. Each file is read by
//! a process of its own, whose peak memory Linux reports.

#[path = "../tests/reading/writers.rs"]
mod writers;

use std::process::{Command, ExitCode};
use std::time::Instant;

use dustfit_observations::{Notes, Options, read_observations};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use writers::{FORMATS, Row};

const COUNT: usize = 1_000_000;
const MOST_SECONDS: f64 = 3.0;
const MOST_MB: f64 = 500.0;
const BANDS: [&str; 10] = [
    "Johnson:V",
    "Cousins:I",
    "2MASS:J",
    "2MASS:H",
    "2MASS:Ks",
    "IRAC1",
    "IRAC2",
    "IRAC3",
    "IRAC4",
    "MIPS24",
];

fn peak_mb() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(kilobytes.parse::<f64>().ok()? * 1024e-6)
}

fn read(path: &str) -> bool {
    let start = Instant::now();
    let reading = read_observations(std::fs::read(path).unwrap(), &Options::default()).unwrap();
    let stars = reading.stars.finish("star", &mut Notes::default()).unwrap();
    let (seconds, peak_mb) = (start.elapsed().as_secs_f64(), peak_mb().unwrap_or(f64::NAN));
    assert_eq!(stars.iter().map(|star| star.measurements.len()).sum::<usize>(), COUNT);
    println!("{seconds:6.2} s {peak_mb:5.0} MB of memory");
    seconds < MOST_SECONDS && (peak_mb < MOST_MB || peak_mb.is_nan())
}

fn time(name: &str, bytes: Vec<u8>) -> bool {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, &bytes).unwrap();
    let run = Command::new(std::env::current_exe().unwrap()).arg(file.path()).output().unwrap();
    let text = [run.stdout, run.stderr].concat();
    print!("{name:<16} {:4} MB file {}", bytes.len() / 1_000_000, String::from_utf8_lossy(&text));
    run.status.success()
}

fn main() -> ExitCode {
    if let Some(path) = std::env::args().nth(1) {
        return ExitCode::from(u8::from(!read(&path)));
    }
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let mut draw = |per_unit: f64| f64::from(rng.random_range(10_000..100_000)) / per_unit;
    let row = |i: usize| Row {
        words: [format!("star {}", i / BANDS.len()), BANDS[i % BANDS.len()].into(), String::new()],
        numbers: [f64::NAN, draw(1e5), draw(1e7)],
    };
    let rows: Vec<Row> = (0..COUNT).map(row).collect();
    let mut passed: Vec<bool> =
        FORMATS.iter().map(|(name, write)| time(name, write(&rows))).collect();

    let mut wide =
        format!("name{}\n", BANDS.map(|band| format!(",{band}_mag,{band}_err")).concat());
    for star in 0..COUNT / BANDS.len() {
        wide += &format!(
            "star {star}{}\n",
            BANDS.map(|_| format!(",{},{}", draw(5e3), draw(1e6))).concat()
        );
    }
    passed.push(time("wide CSV", wide.into_bytes()));
    let points =
        (0..COUNT).map(|i| format!("{} {} {}\n", (i + COUNT) as f64 / 2e5, draw(1e5), draw(1e7)));
    passed.push(time("one spectrum", points.collect::<String>().into_bytes()));
    ExitCode::from(u8::from(passed.contains(&false)))
}
