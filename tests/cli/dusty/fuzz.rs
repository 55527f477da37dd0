use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

#[rustfmt::skip]
const PIECES: [&str; 26] = [
    "=", "%", "\n", "\n>", "*", "-", "−", ",", ".", "e", "µ", "0", "1", "2", "3", "4", "5", "9", "1e999",
    "1e-320", "1e30", "1e-9", "30000", "rdw", "nan", "grey.dat",
];

fn damaged(text: &str, rng: &mut ChaCha8Rng) -> String {
    let mut words: Vec<&str> = text.split_inclusive([' ', '\n']).collect();
    let mut piece = PIECES[rng.random_range(0..PIECES.len())].to_owned();
    let numbers: Vec<usize> =
        (0..words.len()).filter(|&i| words[i].starts_with(|c: char| c.is_ascii_digit())).collect();
    let i = rng.random_range(0..words.len());
    match rng.random_range(0..8) {
        0 => words.truncate(i + 1),
        1 => words[i] = "",
        2 | 3 => words.insert(i, &piece),
        _ if numbers.is_empty() => {}
        _ => {
            let i = numbers[rng.random_range(0..numbers.len())];
            piece.extend(words[i].chars().last());
            words[i] = &piece;
        }
    }
    words.concat() + " "
}

/// `DUSTFIT_FUZZ_RUNS` asks for more.
#[test]
fn damaged_files_give_finite_numbers_or_an_error() {
    let runs = std::env::var("DUSTFIT_FUZZ_RUNS").map_or(200, |count| count.parse().unwrap());
    let (scratch, mut rng) = (scratch(), ChaCha8Rng::seed_from_u64(8));
    let images = ("i### = 0", "i### = 1\nN = 1\nlambda = 10\nvisibility = 1");
    let inputs = [
        changed(
            TWO,
            &[images, (BLACK_BODY, "Spectrum = 3\nN = 2\nlambda = 0.1, 1, 10\nk = -1, 2")],
        ),
        changed(
            TWO,
            &[(BLACK_BODY, "Spectrum = 5\ncurve.dat"), (POWER, "density type = 5\ncurve.dat")],
        ),
        changed(
            TWO,
            &[(POWER, "density type = 3; Y = 100"), (&format!("= 2\n{DEPTHS}"), "= 3\ntaus.dat")],
        ),
        changed(FOUR, &[images, ("T1\nTd = 750", "Lum_r1\nL = 100\nd = 2e13")]),
    ];
    let (grey, mut done) = (scratch.read("grey.dat"), 0);
    for run in 0..runs {
        let mut files = [
            ("a.inp", inputs[run % inputs.len()].clone()),
            ("grey.dat", grey.clone()),
            ("curve.dat", format!("{HEADING}0.2 1\n1 3\n2 1\n30 0.01\n")),
            ("taus.dat", "lambda0 = 1\nN = 2\n0.1\n2\n".into()),
        ];
        for _ in 0..rng.random_range(1..3) {
            let text = &mut files[rng.random_range(0..6_usize).saturating_sub(2)].1;
            *text = damaged(text, &mut rng);
        }
        files.iter().for_each(|(name, text)| scratch.write(name, text));
        let outcome = scratch.run("dusty a.inp --json");
        let Some(0) = outcome.status else {
            assert!(
                matches!(outcome.status, Some(1 | 2)) && outcome.stderr.contains("remedy: "),
                "{files:?}: {}",
                outcome.stderr
            );
            continue;
        };
        let document: Value = serde_json::from_str(&outcome.stdout).unwrap();
        for name in document["inputs"][0]["written"].as_array().unwrap() {
            let text = scratch.read(name.as_str().unwrap());
            let is_sound = |word: &str| !["NaN", "inf", "-inf"].contains(&word);
            assert!(text.split_whitespace().all(is_sound), "{name} of {files:?}");
        }
        done += 1;
    }
    assert!((runs / 10..runs * 9 / 10).contains(&done), "{done} of {runs} were solved");
}
