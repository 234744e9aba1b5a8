//! The colours of the cells, and the legend that explains them.

use std::f32::consts::{FRAC_PI_2, PI};

use timbrel_dsp::mixture::{Principal, main_mix};

use super::canvas::{Rgb, blend};

const BLACK: Rgb = [0.0; 3];
const WHITE: Rgb = [1.0; 3];
const HEAT: [Rgb; 5] = [BLACK, [0.25, 0.09, 0.44], [0.69, 0.2, 0.41], [0.96, 0.55, 0.24], [1.0, 0.98, 0.78]];
const AGREEMENT: [Rgb; 3] = [[0.2, 0.5, 1.0], WHITE, [1.0, 0.55, 0.1]];

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(super) enum Colouring {
    /// The hue is the place between the channels, and fades to grey where they are uncorrelated
    Position,
    /// Orange where the channels are in phase or opposed, and blue where they are not
    Correlation,
    /// The level alone
    Level,
}

/// One bar of the legend, with places from 0 at its bottom to 1.
pub(super) struct Bar {
    pub title: &'static str,
    pub colour: Box<dyn Fn(f32) -> Rgb>,
    /// Evenly spaced, from the bottom.
    pub labels: Vec<String>,
}

pub(super) struct Palette {
    colouring: Colouring,
    /// What positions are measured from, where there are more channels than left and right.
    main_mix: Option<Vec<f32>>,
    top_db: f32,
    range_db: f32,
}

impl Palette {
    pub(super) fn new(colouring: Colouring, cells: &[Principal], range_db: f32) -> Self {
        let loudest_db = cells.iter().map(level_db).fold(f32::NEG_INFINITY, f32::max);
        // Adding zero turns -0 into 0.
        let top_db = if loudest_db.is_finite() { loudest_db.ceil() + 0.0 } else { 0.0 };
        let needs_main_mix = colouring == Colouring::Position && cells[0].mix.len() > 2;
        Self { colouring, main_mix: needs_main_mix.then(|| main_mix(cells)), top_db, range_db }
    }

    pub(super) fn colour(&self, cell: &Principal) -> Rgb {
        let level = (1.0 + (level_db(cell) - self.top_db) / self.range_db).clamp(0.0, 1.0);
        match self.colouring {
            Colouring::Position => {
                blend(BLACK, blend(WHITE, hue(self.turns(&cell.mix)), cell.correlation), level)
            }
            Colouring::Correlation => blend(BLACK, gradient(&AGREEMENT, cell.correlation), level),
            Colouring::Level => gradient(&HEAT, level),
        }
    }

    /// The doubled angle of a mix, since its polarity means nothing.
    fn turns(&self, mix: &[f32]) -> f32 {
        let angle = match (&self.main_mix, mix) {
            (Some(main), _) => main.iter().zip(mix).map(|(a, b)| a * b).sum::<f32>().abs().min(1.0).acos(),
            (None, &[left, right]) => right.atan2(left),
            (None, _) => 0.5 * FRAC_PI_2,
        };
        angle / PI
    }

    pub(super) fn legend(&self) -> Vec<Bar> {
        let bar = |title: &'static str, colour: Box<dyn Fn(f32) -> Rgb>, labels: &[&str]| Bar {
            title,
            colour,
            labels: labels.iter().map(|&label| label.into()).collect(),
        };
        let level = |colours: &'static [Rgb]| Bar {
            title: "level (dBFS)",
            colour: Box::new(|place| gradient(colours, place)),
            labels: [1.0, 0.5, 0.0].map(|down| format!("{:.0}", self.top_db - down * self.range_db)).into(),
        };
        let correlation = |colour| bar("correlation", colour, &["0", "0.5", "1"]);
        let position = match self.main_mix {
            Some(_) => {
                bar("position", Box::new(|place| hue(0.5 * place)), &["main mix", "45°", "90° from it"])
            }
            None => bar(
                "position",
                Box::new(|place| hue(0.75 - place)),
                &["opposed", "right", "centre", "left", "opposed"],
            ),
        };
        match self.colouring {
            Colouring::Position => {
                let centre = hue(if self.main_mix.is_some() { 0.0 } else { 0.25 });
                vec![
                    position,
                    correlation(Box::new(move |place| blend(WHITE, centre, place))),
                    level(&[BLACK, WHITE]),
                ]
            }
            Colouring::Correlation => {
                vec![correlation(Box::new(|place| gradient(&AGREEMENT, place))), level(&[BLACK, WHITE])]
            }
            Colouring::Level => vec![level(&HEAT)],
        }
    }
}

fn level_db(cell: &Principal) -> f32 {
    20.0 * cell.value.norm().log10()
}

/// Red at 0, then yellow, green, cyan, blue and magenta.
fn hue(turns: f32) -> Rgb {
    [0.0, 4.0, 2.0].map(|shift| (((6.0 * turns + shift).rem_euclid(6.0) - 3.0).abs() - 1.0).clamp(0.0, 1.0))
}

fn gradient(colours: &[Rgb], place: f32) -> Rgb {
    let place = place * (colours.len() - 1) as f32;
    let index = (place as usize).min(colours.len() - 2);
    blend(colours[index], colours[index + 1], place - index as f32)
}
