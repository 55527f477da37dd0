//! Interstellar extinction: the Milky Way's mean curve of Gordon et al. (2023, ApJ 950, 86).

/// The range of the fit.
const BLUEST_UM: f64 = 0.0912;
const REDDEST_UM: f64 = 32.0;

/// The published curve's value in the V band, by which the authors' own code divides it.
const AT_V: f64 = 0.9854;

/// The dust between the star and us.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extinction {
    /// A(V), in magnitudes.
    pub av: f64,
    /// A(V)/E(B−V), from 2.3 to 5.6.
    pub rv: f64,
}

impl Extinction {
    /// A clear line of sight.
    pub const NONE: Self = Self { av: 0.0, rv: 3.1 };

    /// The fraction of the light that gets through.
    pub fn transmission(self, wavelength_um: f64) -> f64 {
        (-self.depth(coefficients(wavelength_um))).exp()
    }

    /// The optical depth, where the curve has these [`coefficients`].
    pub(crate) fn depth(self, [a, b]: [f64; 2]) -> f64 {
        0.4 * std::f64::consts::LN_10 * self.av * (a + b * (1.0 / self.rv - 1.0 / 3.1))
    }
}

/// a and b of A(λ)/A(V) = a + b (1/R(V) − 1/3.1). Beyond the fit they fall as λ⁻², and short of it
/// they are held.
pub(crate) fn coefficients(wavelength_um: f64) -> [f64; 2] {
    let um = wavelength_um.clamp(BLUEST_UM, REDDEST_UM);
    let blend = |blue: [f64; 2], red: [f64; 2], share: f64| {
        [0, 1].map(|i| blue[i] + share * (red[i] - blue[i]))
    };
    let within = match um {
        ..0.33 => blend(ultraviolet(um), optical(um), smooth_step(um, 0.3, 0.33)),
        ..1.1 => blend(optical(um), infrared(um), smooth_step(um, 0.9, 1.1)),
        _ => infrared(um),
    };
    within.map(|value| value / AT_V * (REDDEST_UM / wavelength_um).min(1.0).powi(2))
}

fn smooth_step(x: f64, from: f64, to: f64) -> f64 {
    let t = ((x - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// A resonance of height 1.
fn drude(x: f64, centre: f64, width: f64) -> f64 {
    1.0 / (1.0 + ((x * x - centre * centre) / (x * width)).powi(2))
}

/// A line, the 2175 Å bump and the far-ultraviolet rise, in wavenumber x.
fn ultraviolet(um: f64) -> [f64; 2] {
    let x = um.recip();
    let far = (x - 5.9).max(0.0);
    let shapes = [1.0, x, drude(x, 4.60, 0.99) / 0.9801, far * far * (0.5392 + 0.05644 * far)];
    [[0.81297, 0.2775, 1.06295, 0.11303], [-2.97868, 1.89808, 3.10334, 0.65484]]
        .map(|heights| dot(heights, shapes))
}

/// A quartic and three broad features, in wavenumber x.
fn optical(um: f64) -> [f64; 2] {
    let x = um.recip();
    let [first, second, third] =
        [(2.288, 0.243), (2.054, 0.179), (1.587, 0.243)].map(|(at, width)| drude(x, at, width));
    let shapes = [1.0, x, x * x, x.powi(3), x.powi(4), first, second, third];
    [
        [-0.35848, 0.7122, 0.08746, -0.05403, 0.00674, 0.03893, 0.02965, 0.01747],
        [0.12354, -2.68335, 2.01901, -0.39299, 0.03355, 0.18453, 0.19728, 0.1713],
    ]
    .map(|heights| dot(heights, shapes))
}

/// A broken power law and the two silicate features, which are lopsided.
fn infrared(um: f64) -> [f64; 2] {
    const BREAK_UM: f64 = 4.30578;
    const HALF_WIDTH_UM: f64 = 4.78338 / 2.0;
    let near = 0.38526 * um.powf(-1.68467);
    let far = near * (um / BREAK_UM).powf(1.68467 - 0.78791);
    let share = smooth_step(um, BREAK_UM - HALF_WIDTH_UM, BREAK_UM + HALF_WIDTH_UM);
    let silicate = |centre: f64, width: f64, skew: f64| {
        drude(um, centre, 2.0 * width / (1.0 + (skew * (um - centre)).exp()))
    };
    let features =
        0.06652 * silicate(9.8434, 2.21205, -0.24703) + 0.0267 * silicate(19.58294, 17.0, -0.27);
    [near + share * (far - near) + features, -1.01251 * um.powf(-1.06099)]
}

fn dot<const N: usize>(a: [f64; N], b: [f64; N]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
