//! Charts as SVG, for the report and as files.
//!
//! They are drawn here and not by a plotting crate because each mark carries its values for
//! hovering, and because panels must reflow on a phone yet join into one figure for a paper.

mod axis;
mod figure;
mod labels;
mod plot;
mod text;
mod trace;

pub use axis::{Axis, day_number};
pub use figure::{Figure, Key, Layout};
pub use plot::{Dot, Plot, Row};
pub use text::{count, interval, number};
#[doc(hidden)]
pub use trace::Trace as Series;
pub use trace::{Stroke, Trace};

/// A CSS colour.
pub type Colour = &'static str;

/// Okabe and Ito's palette, which stays distinct under the common colour blindnesses.
pub mod colour {
    use super::Colour;

    pub const BLUE: Colour = "#0072b2";
    pub const ORANGE: Colour = "#e69f00";
    pub const GREEN: Colour = "#009e73";
    pub const VERMILION: Colour = "#d55e00";
    pub const SKY: Colour = "#56b4e9";
    pub const PURPLE: Colour = "#cc79a7";
    pub const INK: Colour = "#222222";
    pub const GREY: Colour = "#8a8a8a";
    pub const SLATE: Colour = "#a3b1bd";
    pub const SHADE: Colour = "#e4e4e4";

    /// The `index`th colour of a set of categories; they repeat after eight.
    pub fn category(index: usize) -> Colour {
        [BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE, INK, GREY][index % 8]
    }

    /// The colours of the six age groups run from cool for the young to warm for the old.
    pub const AGES: [Colour; 6] = [SKY, BLUE, GREEN, ORANGE, VERMILION, INK];
}
