//! How the dust is spread through the shell.

/// The density law. Only its shape matters: the optical depth sets its scale.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Density {
    /// Density proportional to r to the power −`index`.
    Power {
        /// 2 for a steady wind.
        index: f64,
    },
}

impl Density {
    /// Density at `ln_r` over that at the inner edge. Radii are in inner radii.
    pub(crate) fn at(&self, ln_r: f64) -> f64 {
        let Self::Power { index } = self;
        (-index * ln_r).exp()
    }

    /// ∫ density × r^`power` dr between two radii, exact however close they are.
    pub(crate) fn moment(&self, power: f64, ln_from: f64, ln_to: f64) -> f64 {
        let Self::Power { index } = self;
        let slope = 1.0 + power - index;
        let width = ln_to - ln_from;
        if slope == 0.0 {
            width
        } else {
            (slope * ln_from).exp() * (slope * width).exp_m1() / slope
        }
    }

    /// ∫ density dr between two radii.
    pub(crate) fn column(&self, ln_from: f64, ln_to: f64) -> f64 {
        self.moment(0.0, ln_from, ln_to)
    }
}
