//! Which settings a stored grid can serve.

use dustfit_model::Error;
use dustfit_model::spec::keys::{INCLINATION, LUMINOSITY, POSITION_ANGLE, TELESCOPE};
use dustfit_model::spec::{Entry, Freedom, Spec, Stage};

/// Refuses settings that call for models that a grid does not have.
pub fn check_changes(grid: &Spec, wanted: &Spec) -> Result<(), Error> {
    for new in &wanted.settings {
        let (old, is_fixed, is_free) = (
            grid.get(&new.path),
            matches!(new.entry, Entry::Fixed),
            matches!(new.entry, Entry::Free(_)),
        );
        let is_of_fit = new.key.freedom == Freedom::FitOnly || new.key.stage >= Stage::Noise;
        let is_idle = [POSITION_ANGLE, TELESCOPE].contains(&&*new.path)
            || (new.path == INCLINATION && !grid.is_axisymmetric());
        let is_scale = grid.stage(new.key) == Stage::Scale;
        let is_served = match old {
            _ if is_idle && (is_fixed || is_free) => true,
            _ if is_of_fit || old.is_some_and(|old| old.value == new.value) => true,
            _ if new.path == LUMINOSITY && is_scale && !is_free => {
                let remedy =
                    r#"give it a range or a prior, as in {"free": [3000, 9000]}, or use --model"#;
                return Err(new.refuse("with a grid, the luminosity is always fitted", remedy));
            }
            _ if new.path == LUMINOSITY && is_scale => true,
            // A scale changes a grid's derived numbers by a known factor, and not its SEDs.
            Some(old) if matches!(old.entry, Entry::Fixed) => is_fixed && is_scale,
            Some(old) if is_fixed || is_free => match old.ends().zip(new.ends()) {
                Some((had, asked)) => had.0 <= asked.0 && asked.1 <= had.1,
                None => old.listed().contains(&new.value),
            },
            _ => false,
        };
        if !is_served && new.path == LUMINOSITY {
            let cause = "with a length, a mass or a rate given it sets the temperatures, so the grid's models cannot be rescaled to this";
            return Err(new.refuse(
                cause,
                "stay within the grid's luminosities, or use --model or a new grid",
            ));
        }
        if !is_served {
            let remedy = "with --grid, set only fit.*, family.* and observer.* keys, or a value or range within an axis; for others, use --model or a new grid";
            return Err(new.refuse("a grid's models cannot be changed", remedy));
        }
    }
    Ok(())
}
