//! The report as one self-contained HTML page.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rayon::prelude::*;

use super::picture::{Pair, RANGE_DB, height_of};
use super::{Report, UsedNote, clips};
use crate::Error;
use crate::audio::Audio;
use crate::score::Scores;

/// Notes pictured and played, spread over the keys and velocities. The worst note joins them.
const PICTURES: usize = 16;
/// The quiz relies on this order.
const TITLES: [&str; 2] = ["real", "rebuilt"];
const TICKS: [(f32, &str); 5] = [(250.0, "250 Hz"), (1e3, "1 kHz"), (2e3, "2"), (5e3, "5"), (1e4, "10")];

impl Report<'_> {
    /// A page with the whole report, real notes to see and hear beside those from `render`, and a blind quiz on them.
    pub fn html(&self, render: impl Fn(f32, f32, [f32; 2]) -> Audio + Sync) -> Result<String, Error> {
        let figure = |&index: &usize| self.figure(&self.used[index], &render);
        let figures = self.pictured().par_iter().map(figure).collect::<Result<String, Error>>()?;
        let items = |lines: &[String]| -> String {
            lines.iter().map(|text| format!("<li>{}</li>\n", escaped(text))).collect()
        };
        let (remarks, flaws) = (items(&self.library.remarks), items(&self.flaw_lines()));
        Ok(format!(
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width\">\n\
             <title>{name}: training report</title>\n<style>\n{style}</style>\n\
             <h1>{name}</h1>\n<p class=\"quiet\">{summary}</p>\n<ul>\n{remarks}</ul>\n\
             <h2>{verdict}</h2>\n<ul>\n{flaws}</ul>\n\
             <h2>Score on the training notes</h2>\n{score}{quiz}\
             <h2>Real and rebuilt</h2>\n\
             <p class=\"quiet\">Time runs to the right and frequency upwards. The colours span {RANGE_DB} dB.</p>\n{figures}\
             <h2>Used: {used_count}</h2>\n{used}<h2>Set aside: {aside_count}</h2>\n{set_aside}</html>\n",
            name = escaped(&self.instrument.about().name),
            style = include_str!("page.css"),
            quiz = if figures.is_empty() { "" } else { include_str!("quiz.html") },
            verdict = self.verdict(),
            summary = self.summary(),
            score = self.scores().map(score_table).unwrap_or_default(),
            used_count = self.used.len(),
            used = self.used_table(),
            aside_count = self.set_aside.len(),
            set_aside = table(
                ["File", "Why"],
                self.set_aside.iter().map(|file| [self.library.shown(&file.path), file.reason.clone()])
            ),
        ))
    }

    fn pictured(&self) -> Vec<usize> {
        let count = self.used.len();
        let error_db = |index: &usize| self.used[*index].scores.spectrum_db;
        let worst = (0..count).max_by(|a, b| error_db(a).total_cmp(&error_db(b)));
        let spread =
            (0..PICTURES.min(count)).map(|step| step * (count - 1) / (PICTURES.min(count) - 1).max(1));
        let mut indices: Vec<usize> = spread.chain(worst).collect();
        indices.sort_unstable();
        indices.dedup();
        indices
    }

    fn figure(
        &self,
        UsedNote { note, scores, .. }: &UsedNote,
        render: impl Fn(f32, f32, [f32; 2]) -> Audio,
    ) -> Result<String, Error> {
        let (real, rebuilt) = (note.load()?, render(note.key, note.velocity, note.articulation));
        let wavs = clips::wavs(&real, &rebuilt)
            .map_err(|cause| Error::invalid(&note.path, format!("no clip could be made: {cause}")))?;
        let player = |(title, wav): (&str, &Vec<u8>)| {
            format!(
                "<audio controls preload=\"none\" aria-label=\"The {title} note\" src=\"data:audio/wav;base64,{}\"></audio>",
                STANDARD.encode(wav)
            )
        };
        let pair = Pair::new(&real, &rebuilt)
            .map_err(|cause| Error::invalid(&note.path, format!("no picture could be made: {cause}")))?;
        let tick = |(hz, label): (f32, &str)| {
            format!("<span class=\"tick\" style=\"bottom:{:.1}%\">{label}</span>", 100.0 * height_of(hz))
        };
        let ticks = TICKS.map(tick).concat();
        let picture = |(title, png): (&str, &Vec<u8>)| {
            format!(
                "<div class=\"picture\"><img alt=\"Spectrogram of the {title} note\" src=\"data:image/png;base64,{}\">\
                 {ticks}<span class=\"title\">{title}</span><span style=\"bottom:0\">{:.1} s</span></div>",
                STANDARD.encode(png),
                pair.duration_s
            )
        };
        Ok(format!(
            "<figure><figcaption>{}, velocity {:.0} <span class=\"quiet\">{}: {scores}</span></figcaption>{}{}</figure>\n",
            self.library.key_label(note),
            note.velocity,
            escaped(&self.library.note_label(note)),
            TITLES.into_iter().zip(&pair.pngs).map(picture).collect::<String>(),
            TITLES.into_iter().zip(&wavs).map(player).collect::<String>()
        ))
    }

    fn used_table(&self) -> String {
        let row = |UsedNote { note, scores, .. }: &UsedNote| {
            let [spectrum, attack, life, noise] = scores.texts();
            [
                self.library.note_label(note),
                self.library.key_label(note),
                format!("{:.0}", note.velocity),
                spectrum,
                attack,
                life,
                noise,
            ]
        };
        table(["File", "Key", "Velocity", "Spectrum", "Attack", "Life", "Noise"], self.used.iter().map(row))
    }
}

fn score_table(scores: Scores) -> String {
    let measures = [
        ("Spectrum", "The mean error of the spectrogram. Lower is better."),
        ("Attack", "The same over the first 100 ms."),
        ("Life", "How much the sound fluctuates, over the recording's. 1 is right; near 0 is an organ."),
        ("Noise", "The level between the partials, minus the recording's. 0 is right."),
        ("Pulse", "How peaked each period is, as in brass and voices. From here on, 0 is right."),
        ("Ring", "How much of the fine spectrum stays in place, as modes do and noise does not."),
        ("Beats", "How deeply the strongest partials swell and fade."),
        ("Flutter", "How much the bands move between 8 and 40 times a second."),
        ("Stereo", "How much left and right differ, partial by partial."),
    ];
    let rows = measures.into_iter().zip(scores.texts().into_iter().chain(scores.texture.texts()));
    table(
        ["Measure", "Score", "Meaning"],
        rows.map(|((name, meaning), score)| [name.into(), score, meaning.into()]),
    )
}

/// Nothing, if there are no rows.
fn table<const N: usize>(headings: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let row = |cells: [String; N]| {
        format!("<tr>{}</tr>\n", cells.map(|cell| format!("<td>{}</td>", escaped(&cell))).concat())
    };
    let body: String = rows.map(row).collect();
    if body.is_empty() {
        return body;
    }
    format!(
        "<table>\n<tr>{}</tr>\n{body}</table>\n",
        headings.map(|heading| format!("<th>{heading}</th>")).concat()
    )
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
