//! Line and point plots as SVG. Internal to dustfit: its interface changes without notice.
//!
//! [`Series`] go in a [`Panel`] between two [`Axis`], and [`figure`] lays panels out in rows.

mod axis;
mod corner;
mod png;
mod svg;

pub use axis::Axis;
pub use corner::{Marginal, corner};
pub use png::png;
pub use svg::{escape, figure};

/// Colours that stay apart for colour-blind readers (Okabe & Ito): blue, orange, green, red.
pub const COLOURS: [&str; 4] = ["#0072b2", "#e69f00", "#009e73", "#d55e00"];

/// For data and references.
pub const BLACK: &str = "#000000";

/// For what is in the background.
pub const GREY: &str = "#888888";

/// How a series is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    /// A solid line.
    Line,
    /// A dashed line.
    Dashed,
    /// A dotted line.
    Dotted,
    /// The area within the points.
    Shade,
    /// Filled dots.
    Dot,
    /// Tiny dots, for the many points of a spectrum.
    Speck,
    /// Open circles.
    Ring,
    /// Crosses.
    Cross,
    /// Triangles that point down, for upper limits.
    Down,
    /// Triangles that point up, for lower limits.
    Up,
}

/// Points drawn alike.
#[derive(Clone, Debug)]
pub struct Series {
    label: String,
    mark: Mark,
    colour: &'static str,
    points: Vec<(f64, f64)>,
    bars: Vec<(f64, f64)>,
}

impl Series {
    /// A series with an empty label stays out of the legend.
    pub fn new(
        label: &str,
        mark: Mark,
        colour: &'static str,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        Self {
            label: label.into(),
            mark,
            colour,
            points: points.into_iter().collect(),
            bars: Vec::new(),
        }
    }

    /// Adds each point's error bar, as its two ends.
    pub fn with_bars(self, bars: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { bars: bars.into_iter().collect(), ..self }
    }
}

/// One frame.
#[derive(Clone, Debug)]
pub struct Panel {
    /// Above the frame.
    pub title: String,
    /// Across.
    pub x: Axis,
    /// Up.
    pub y: Axis,
    /// Later ones are drawn on top.
    pub series: Vec<Series>,
}
