//! Stacked line charts as SVG. Their size does not grow with the length of the signal.

use super::axis::{Axis, extent};

const WIDTH: f64 = 1100.0;
const TITLE_HEIGHT: f64 = 24.0;
const PANEL_HEIGHT: f64 = 270.0;
/// Where the frame of a chart lies within its panel.
const LEFT: f64 = 80.0;
const RIGHT: f64 = WIDTH - 30.0;
const TOP: f64 = 26.0;
const BOTTOM: f64 = PANEL_HEIGHT - 44.0;
/// A longer signal is drawn by its lowest and highest sample in each of this many slices.
const SLICES: usize = 1500;

#[derive(Clone, Copy)]
pub(super) enum Ink {
    Grey,
    Red,
    Blue,
    Green,
}

impl Ink {
    fn colour(self) -> &'static str {
        match self {
            Self::Grey => "#a8adb3",
            Self::Red => "#d1432b",
            Self::Blue => "#1f68b3",
            Self::Green => "#1d8a66",
        }
    }
}

/// Strokes that share an entry in the legend.
struct Series {
    name: &'static str,
    ink: Ink,
    strokes: Vec<Vec<(f64, f64)>>,
}

/// One chart, whose axes fit what is drawn in it.
pub(super) struct Panel {
    labels: [&'static str; 2],
    spanned: Vec<f64>,
    series: Vec<Series>,
}

impl Panel {
    pub(super) fn new(x_label: &'static str, y_label: &'static str) -> Self {
        Self { labels: [x_label, y_label], spanned: Vec::new(), series: Vec::new() }
    }

    /// Makes the horizontal axis include these values.
    pub(super) fn spanning(mut self, from: f64, to: f64) -> Self {
        self.spanned.extend([from, to]);
        self
    }

    /// Draws a line. Lines of one name that follow each other share their entry in the legend.
    pub(super) fn line(
        mut self,
        name: &'static str,
        ink: Ink,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        let stroke = points.into_iter().collect();
        match self.series.last_mut().filter(|series| series.name == name) {
            Some(series) => series.strokes.push(stroke),
            None => self.series.push(Series { name, ink, strokes: vec![stroke] }),
        }
        self
    }

    /// Draws samples against time in seconds.
    pub(super) fn signal(self, name: &'static str, ink: Ink, samples: &[f32], rate_hz: f64) -> Self {
        let step = samples.len().div_ceil(SLICES).max(1);
        let points = samples.chunks(step).enumerate().flat_map(|(index, slice)| {
            let (low, high) = extent(slice.iter().copied().map(f64::from));
            [low, high].map(|value| ((index * step) as f64 / rate_hz, value))
        });
        self.line(name, ink, points)
    }

    fn svg(&self) -> String {
        let points = || self.series.iter().flat_map(|series| series.strokes.iter().flatten());
        let x =
            Axis::new(points().map(|point| point.0).chain(self.spanned.iter().copied()), 0.01, [LEFT, RIGHT]);
        let y = Axis::new(points().map(|point| point.1), 0.05, [BOTTOM, TOP]);
        let mut svg = String::new();
        for (at, label) in x.ticks(10.0) {
            svg += &format!("<path d='M{at:.1} {TOP}V{BOTTOM}' stroke='#e6e8ea'/>");
            svg += &format!("<text x='{at:.1}' y='{}' text-anchor='middle'>{label}</text>\n", BOTTOM + 16.0);
        }
        for (at, label) in y.ticks(6.0) {
            svg += &format!("<path d='M{LEFT} {at:.1}H{RIGHT}' stroke='#e6e8ea'/>");
            svg +=
                &format!("<text x='{}' y='{:.1}' text-anchor='end'>{label}</text>\n", LEFT - 6.0, at + 4.0);
        }
        for (index, Series { name, ink, strokes }) in self.series.iter().enumerate() {
            let (colour, path) = (ink.colour(), path(strokes, &x, &y));
            svg += &format!(
                "<path d='{path}' fill='none' stroke='{colour}' stroke-width='1.3' stroke-linejoin='round'/>\n"
            );
            let legend_x = LEFT + 110.0 * index as f64;
            svg += &format!("<path d='M{legend_x} {}h16' stroke='{colour}' stroke-width='3'/>", TOP - 11.0);
            svg += &format!("<text x='{}' y='{}'>{name}</text>\n", legend_x + 21.0, TOP - 7.0);
        }
        let [x_label, y_label] = self.labels;
        svg += &format!("<path d='M{LEFT} {TOP}H{RIGHT}V{BOTTOM}H{LEFT}Z' fill='none' stroke='#555'/>\n");
        svg += &format!(
            "<text x='{}' y='{}' text-anchor='middle'>{x_label}</text>\n",
            WIDTH / 2.0,
            BOTTOM + 34.0
        );
        let middle = (TOP + BOTTOM) / 2.0;
        svg + &format!(
            "<text transform='translate(18 {middle}) rotate(-90)' text-anchor='middle'>{y_label}</text>\n"
        )
    }
}

/// A whole SVG document. The title is the only text that comes from the user.
pub(super) fn svg(title: &str, panels: &[Panel]) -> String {
    let height = TITLE_HEIGHT + PANEL_HEIGHT * panels.len() as f64;
    let is_illegal = |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}');
    let title =
        title.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(is_illegal, " ");
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{WIDTH}' height='{height}' viewBox='0 0 {WIDTH} {height}' \
         font-family='sans-serif' font-size='12'>\n<rect width='{WIDTH}' height='{height}' fill='white'/>\n\
         <text x='{LEFT}' y='20' font-size='15' font-weight='bold'>{title}</text>\n"
    );
    for (index, panel) in panels.iter().enumerate() {
        let top = TITLE_HEIGHT + PANEL_HEIGHT * index as f64;
        svg += &format!("<g transform='translate(0 {top})'>\n{}</g>\n", panel.svg());
    }
    svg + "</svg>\n"
}

/// Path data, with only the lowest and highest of many points that fall in one column of pixels.
fn path(strokes: &[Vec<(f64, f64)>], x: &Axis, y: &Axis) -> String {
    let mut path = String::new();
    for stroke in strokes {
        let mut command = 'M';
        for column in stroke.chunk_by(|a, b| x.place(a.0).floor() == x.place(b.0).floor()) {
            let (low, high) = extent(column.iter().map(|point| point.1));
            let extremes = [(column[0].0, low), (column[0].0, high)];
            for point in if column.len() > 2 { &extremes } else { column } {
                path += &format!("{command}{:.1} {:.1}", x.place(point.0), y.place(point.1));
                command = 'L';
            }
        }
    }
    path
}
