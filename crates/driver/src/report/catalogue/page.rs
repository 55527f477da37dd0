//! A catalogue's summary page, and its figure.

use dustfit_plot::{Axis, BLACK, COLOURS, GREY, Mark, Panel, Series};

use super::summary::stars;
use super::survey::{Kind, LISTED};
use super::{Context, Survey};
use crate::report::page::{document, element, list, table};

/// More stars of one kind than this would hide each other, and are drawn as specks.
const CROWD: usize = 300;

/// The dust rate against the luminosity, as SVG.
pub(super) fn figure(survey: &Survey) -> String {
    let kinds = [
        (Kind::Limit, "no dust seen: 95% limit", Mark::Down, GREY),
        (Kind::Poor, "poor fit", Mark::Cross, BLACK),
        (Kind::Other, "dust seen", Mark::Dot, COLOURS[2]),
        (Kind::Oxygen, "oxygen-rich", Mark::Dot, COLOURS[0]),
        (Kind::Carbon, "carbon-rich", Mark::Dot, COLOURS[3]),
    ];
    let series = |(kind, label, mark, colour)| {
        let own = survey.drawn.iter().filter(|star| star.0 == kind);
        let mark = if own.clone().count() > CROWD { Mark::Speck } else { mark };
        Series::new(label, mark, colour, own.map(|&(_, lsun, rate)| (lsun, rate)))
    };
    // In a crowd, the few that make most of the dust would be the hardest to see.
    let ringed = survey.dustiest.iter().filter(|_| survey.stars > CROWD);
    let ringed: Vec<(f64, f64)> = ringed
        .filter_map(|row| row.luminosity_lsun().value.zip(row.rate_msun_yr().value))
        .collect();
    let all = || survey.drawn.iter().map(|star| (star.1, star.2)).chain(ringed.iter().copied());
    let rings = Series::new("the highest rates", Mark::Ring, BLACK, ringed.clone());
    let panel = Panel {
        title: if survey.drawn.is_empty() { "No star has a dust rate" } else { "" }.into(),
        x: Axis::log("luminosity (L☉)", all().map(|(lsun, _)| lsun)),
        y: Axis::log("dust mass-loss rate (M☉/yr)", all().map(|(_, rate)| rate)),
        series: kinds.map(series).into_iter().chain([rings]).collect(),
    };
    dustfit_plot::figure(820.0, &[(520.0, vec![panel])])
}

fn failures(survey: &Survey) -> Vec<String> {
    let named = survey.first_failed.iter();
    let more = (survey.failed > LISTED).then(|| format!("and {} more", survey.failed - LISTED));
    named.map(|row| format!("{}: {}", row.name, row.warnings.join("; "))).chain(more).collect()
}

/// A few misfitted stars can outweigh all the rest.
fn share_of_dustiest(survey: &Survey) -> String {
    let listed: f64 = survey.dustiest.iter().filter_map(|row| row.rate_msun_yr().value).sum();
    let total: f64 = survey.classes.values().map(|class| class.rate_msun_yr).sum();
    if survey.dustiest.len() < LISTED {
        return String::new();
    }
    let percent = 100.0 * listed / total;
    element(
        "p",
        &format!("These make {percent:.0}% of the sum, so fit each alone before quoting it."),
    )
}

/// `figure` is our own SVG.
pub(super) fn page(survey: &Survey, context: &Context, figure: &str) -> String {
    let filled = |rows: Vec<Vec<String>>| if rows.len() > 1 { table(&rows) } else { String::new() };
    let caption = match survey.stride {
        1 => "Each star is drawn at its medians, or at its limit.".into(),
        stride => format!("One star in {stride} is drawn, at its medians or at its limit."),
    };
    let mut body = vec![
        element("p", &survey.headline()),
        list("warnings", context.warnings),
        figure.into(),
        element("p", &caption),
        filled(survey.totals()),
    ];
    let sections = [
        ("The highest dust rates", filled(stars(&survey.dustiest)) + &share_of_dustiest(survey)),
        ("Failed stars", list("", &failures(survey))),
        ("Notes", list("", context.notes)),
        ("Please cite", list("", &Vec::from_iter(survey.references.iter().cloned()))),
    ];
    let sections = sections.into_iter().filter(|(_, markup)| !markup.is_empty());
    body.extend(sections.map(|(heading, markup)| element("h2", heading) + &markup));
    let tables = "Every star, with its warnings, is in result.ecsv, result.fits and result.csv.";
    body.push(element("p", &format!("{tables} Made by {}.", context.program)));
    let shard = context.shard.map(|shard| format!(", shard {shard}")).unwrap_or_default();
    document(&format!("Fits of a catalogue{shard}"), &body)
}
