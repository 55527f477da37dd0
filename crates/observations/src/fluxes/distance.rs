//! Distances with their unit.

use super::known::split_error;
use crate::Problem;
use crate::units::Unit;

/// From nearer than the Sun to beyond the farthest galaxy's luminosity distance.
const PLAUSIBLE_KPC: std::ops::RangeInclusive<f64> = 1e-9..=1e9;

/// Refuses a distance that nothing is at.
pub fn check_distance_kpc(kpc: f64) -> Result<f64, Problem> {
    let cause = match kpc {
        _ if PLAUSIBLE_KPC.contains(&kpc) => return Ok(kpc),
        ..=0.0 => format!("the distance {kpc:?} kpc is not positive"),
        _ => format!("the distance {kpc:e} kpc is not between 1e-9 and 1e9 kpc"),
    };
    Err(Problem::new(None, cause, "correct the number, or its unit"))
}

/// Reads `50kpc`, `50000 pc`, `0.05 Mpc` or a parallax such as `2.5mas`. A bare number is refused.
pub fn parse_distance_kpc(text: &str) -> Result<f64, Problem> {
    let refuse = |cause: String| {
        Problem::new(
            None,
            cause,
            "give a positive number and pc, kpc or Mpc, as in 50kpc, or a parallax, as in 2.5mas",
        )
    };
    let number = text.trim().trim_end_matches(char::is_alphabetic);
    let unit = &text.trim()[number.len()..];
    let value: f64 = number
        .trim()
        .parse()
        .map_err(|_| refuse(format!("{text:?} does not start with a number")))?;
    if unit.is_empty() {
        return Err(refuse(format!("the distance {text:?} has no unit")));
    }
    let kpc = Unit::parse(unit)
        .and_then(|unit| unit.distance_kpc(value))
        .ok_or_else(|| refuse(format!("{unit:?} is not a known unit of distance")))?;
    if kpc > 0.0 && kpc.is_finite() {
        check_distance_kpc(kpc)
    } else {
        Err(refuse(format!("{text:?} is not a positive distance")))
    }
}

/// As [`parse_distance_kpc`], with any error, as in `268+-10pc` or `3.7 ± 0.1 mas`.
pub fn parse_distance_with_error_kpc(text: &str) -> Result<(f64, Option<f64>), Problem> {
    let (value, Some(error)) = split_error(text) else {
        return Ok((parse_distance_kpc(text)?, None));
    };
    let [value_unit, unit] =
        [value, error].map(|part| &part[part.trim_end_matches(char::is_alphabetic).len()..]);
    let number = |part: &str| part.trim_end_matches(char::is_alphabetic).trim().parse::<f64>().ok();
    let kpc =
        parse_distance_kpc(&format!("{value}{}", if value_unit.is_empty() { unit } else { "" }))?;
    let share = number(error).zip(number(value)).map(|(error, value)| error / value);
    let is_one_unit = value_unit.is_empty() || value_unit == unit;
    match share.filter(|share| (0.0..1.0).contains(share) && is_one_unit) {
        Some(share) => Ok((kpc, Some(share * kpc).filter(|&error| error > 0.0))),
        None => {
            let cause = format!(
                "the error in {text:?} is not a number from zero to the distance, in the same unit"
            );
            Err(Problem::new(None, cause, "write it as in 268+-10pc"))
        }
    }
}
