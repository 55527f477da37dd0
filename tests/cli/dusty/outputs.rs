use super::*;
use crate::scratch::assert_near;

#[test]
fn the_summary_has_its_table_on_the_fifth_line_after_results() {
    let scratch = scratch();
    for (input, line, row) in [
        (TWO, 35, "   2 2.00E-03 7.17E+04 2.06E+14 8.00E+00 1.54E+00   75   0 "),
        (
            FOUR,
            22,
            "   2 2.00E-03 1.00E+00 7.17E+04 2.06E+14 8.00E+00 1.54E+00 7.50E+02 7.50E+01 1.65E+07   0 ",
        ),
    ] {
        run(&scratch, input, &[]);
        let text = scratch.read("a.out");
        let lines: Vec<&str> = text.lines().collect();
        assert_eq!(lines.iter().position(|line| line.trim() == "RESULTS:"), Some(line), "{text}");
        assert_eq!(lines[line + 6], row);
        assert_eq!(text.contains("* a grey shell"), input == TWO);
    }
}

#[test]
fn the_flags_choose_the_files() {
    let images = |flag, rest: &str| format!("i### = {flag}\nN = 1\nlambda = 10{rest}");
    for (input, old, new, expected) in [
        (TWO, "s### = 1", "s### = 2".into(), "out rtb s001 s002 spp"),
        (TWO, "i### = 0", images(1, "\nv = 1"), "itb out rtb spp stb"),
        (TWO, "i### = 0", images(3, "\nv = 0"), "i001 i002 out rtb spp stb"),
        (FOUR, "m### = 0", "m### = 2".into(), "Xsec m001 m002 out rtb stb"),
        (FOUR, "i### = 0", images(2, ""), "Xsec i001 i002 out rtb stb"),
        (FOUR, "i### = 0", images(3, "\nvisibility = 1"), "Xsec i001 i002 out rtb stb v001 v002"),
    ] {
        let scratch = scratch();
        run(&scratch, input, &[(old, &new)]);
        let names = scratch.listing();
        let outputs =
            names.iter().filter_map(|name| name.strip_prefix("a.")).filter(|end| *end != "inp");
        assert_eq!(outputs.collect::<Vec<_>>().join(" "), expected);
        if expected.starts_with("itb") {
            assert_eq!(tables(&scratch.read("a.itb")).len(), 4);
        }
    }
}

#[test]
fn spectra_are_at_each_versions_wavelengths_or_the_users() {
    let scratch = scratch();
    run(&scratch, TWO, &[]);
    assert_eq!(first_table(&scratch, "a.stb").len(), 105);
    run(&scratch, FOUR, &[]);
    let table = first_table(&scratch, "a.stb");
    assert!(table.len() == 120 && table[0][0] == -1.0);
    assert_close(table[0][2] / table[0][1], 1e4, 0.01);
    scratch.write("lambda_grid.dat", "Mine\nnpL = 3\n20 0.5\n3\n");
    run(&scratch, TWO, &[]);
    assert_eq!(
        first_table(&scratch, "a.stb").iter().map(|row| row[0]).collect::<Vec<_>>(),
        [0.5, 3.0, 20.0]
    );
}

#[test]
fn a_master_file_runs_what_it_can_and_names_the_rest() {
    let scratch = scratch();
    scratch.write("runs/a.inp", TWO);
    scratch.write("b.inp", FOUR);
    scratch.write("flat.inp", changed(FOUR, &[("= sphere", "= slab")]));
    scratch.write("dusty.inp", "% mine\n  runs/a\n%  b\n");
    assert!(!scratch.succeed("dusty dusty.inp").stderr.contains("warning"));
    assert!(scratch.path("runs/a.out").exists() && !scratch.path("b.out").exists());

    scratch.write("all.mas", "verbose = 1\nflat.inp\ngone.inp\nb.inp % the last");
    let stderr = scratch.succeed("dusty all.mas").stderr;
    assert!(
        stderr.contains("warning: left out: flat.inp:3: a slab") && stderr.contains("all.mas:3"),
        "{stderr}"
    );
    assert!(scratch.path("b.out").exists() && !scratch.path("flat.out").exists());

    scratch.write("none.mas", "flat.inp\ngone.inp\n");
    scratch.refuse("dusty none.mas", &["slab", "gone.inp"]);

    scratch.write("a.inp", FOUR);
    scratch.write("twins.mas", "runs/a.inp\na.inp\n");
    assert!(
        scratch
            .succeed("dusty twins.mas -o out")
            .stderr
            .contains("would replace those of runs/a.inp")
    );
}

#[test]
fn a_converted_input_is_the_same_model() {
    let scratch = scratch();
    let changes = [
        (BLACK_BODY, "Spectrum = 2\nT = 3000\nSiO = 10"),
        (GREY, "= 1\nx = 1 0 0 0 0 3\nsizes = 3\nq = 3.5, a(min) = 0.005, a0 = 0.1"),
        (POWER, "density type = 2; Y = 30; sigma = 3"),
        ("= 0.002", "= 5"),
    ];
    let result = run(&scratch, TWO, &changes)["results"][1].take();
    assert_eq!(
        scratch.json("dusty a.inp --convert -o mine")["inputs"][0]["results"],
        serde_json::json!([])
    );
    let model = scratch.json("model mine/a.json --set shell.tau=5");
    assert_near(&model["inner_radius_cm"], result["inner_radius_cm"].as_f64().unwrap(), 1e-12);
    assert_eq!(model["model"]["dust"]["mix"]["sic"]["fraction"], 0.75);
    scratch.succeed("grid mine/a.json -o mine/a.h5");

    scratch.succeed("dusty a.inp --convert -o mine");
    scratch.write("mine/a.json", "edited");
    scratch.refuse("dusty a.inp --convert -o mine", &["a.json", "exists"]);
    assert_eq!(scratch.read("mine/a.json"), "edited");
}

#[test]
fn no_output_replaces_a_file_that_the_input_names() {
    let scratch = scratch();
    let table = scratch.read("grey.dat");
    scratch.write("a.stb", &table);
    scratch.write("a.inp", changed(TWO, &[("grey.dat", "a.stb")]));
    scratch.refuse("dusty a.inp", &["a.stb", "replace"]);
    assert!(scratch.read("a.stb") == table && !scratch.path("a.out").exists());
}
