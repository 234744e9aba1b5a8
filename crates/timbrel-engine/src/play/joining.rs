//! What a new note does to those that sound, and they to it.

use std::sync::Arc;

use timbrel_instrument::{Kind, Transition};

use super::controls::{Controls, Mode};
use super::drums::{chokes_hi_hat, is_hi_hat};
use super::keyboard::Keyboard;
use super::phrase::Entry;
use super::stroke::Stroke;
use super::voice::Voice;

/// One note giving way to the next, in mono playing or under a closing hi-hat.
pub(super) const HAND_OVER_S: f32 = 0.04;
/// The tongue or a change of bow stops a note this fast.
const TONGUE_S: f32 = 0.012;
/// An earlier stroke of a key fades under the attack of the next.
const RESTRIKE_S: f32 = 0.12;
/// Notes that start within this time are one chord.
const CHORD_S: f32 = 0.04;
/// After a longer rest, a note starts from silence.
const BREATH_S: f64 = 0.25;

impl Keyboard {
    /// How a note comes in that is not slurred.
    pub(super) fn entry(&self, stroke: &Stroke, mode: Mode, now_s: f64) -> Entry {
        let part = self.controls.part(stroke.name.channel);
        let is_under_way = |voice: &Voice| {
            voice.is_held() && voice.age_s > CHORD_S && self.controls.part(voice.stroke.name.channel) == part
        };
        let follows = || {
            now_s - self.parts[part].released_s < BREATH_S || self.voices.sounding.iter().any(is_under_way)
        };
        // One line is played as a phrase from its first note.
        if can_tongue(stroke) && (mode != Mode::Poly || follows()) { Entry::Tongued } else { Entry::Alone }
    }

    /// Slurs a note of the part to `stroke` if one can be, and tells whether it did. In mono playing the others end.
    pub(super) fn hand_over(
        &mut self,
        stroke: &Stroke,
        mode: Mode,
        source: Option<u8>,
        glide_s: f32,
    ) -> bool {
        let in_part =
            |voice: &Voice| shares_line(&self.controls, &voice.stroke, stroke) && !voice.is_fading();
        let can_slur = |voice: &&Voice| {
            let is_joined = mode == Mode::Legato || source == Some(voice.stroke.name.key);
            let is_pitched =
                voice.kind() != Kind::Percussion && Arc::ptr_eq(&voice.stroke.lease, &stroke.lease);
            let is_repeated =
                voice.stroke.name == stroke.name || can_tongue(stroke) && voice.stroke.pitch == stroke.pitch;
            is_joined && is_pitched && in_part(voice) && voice.is_key_down && !is_repeated
        };
        let slurred = self.voices.sounding.iter().rfind(can_slur);
        let steps = glide_s == 0.0
            && stroke.transition().is_some_and(|transition| transition != Transition::Slide)
            && slurred.is_some_and(|voice| voice.age_s > 0.0);
        let slurred = slurred.map(|voice| voice.stroke_number);
        for voice in self.voices.sounding.iter_mut().filter(|voice| in_part(voice)) {
            match Some(voice.stroke_number) == slurred {
                true if !steps => voice.slide(stroke, glide_s),
                false if mode != Mode::Poly => {
                    voice.fade_out(if can_tongue(stroke) { TONGUE_S } else { HAND_OVER_S })
                }
                _ => {}
            }
        }
        if let (Some(earlier), true) = (slurred, steps) {
            self.voices.step(earlier, stroke);
        }
        slurred.is_some()
    }

    /// In mono playing, ends a part's notes on one of the two instruments, when the line has crossed to the other.
    pub(super) fn leave(&mut self, part: usize, is_second: bool) {
        for voice in &mut self.voices.sounding {
            if self.controls.part(voice.stroke.name.channel) == part
                && voice.stroke.share.is_second() == is_second
            {
                voice.fade_out(HAND_OVER_S);
            }
        }
    }

    /// Keeps repeated strokes of a key from piling up, and closes the hi-hat.
    pub(super) fn make_way_for(&mut self, stroke: &Stroke) {
        let (new, kind, controls) = (stroke.name, stroke.lease.kind, &self.controls);
        let in_part = |voice: &Voice| shares_line(controls, &voice.stroke, stroke);
        // The same key held under another name, as in MPE, is a note of its own.
        let is_earlier = |voice: &Voice| {
            let is_another_note = || voice.is_key_down && voice.stroke.name != new;
            voice.stroke.name.key == new.key && in_part(voice) && !voice.is_fading() && !is_another_note()
        };
        // A soft stroke does not silence a loud one that still rings, and a cymbal rings under any.
        let rings_on = |voice: &&Voice| match kind {
            Kind::Decaying => voice.stroke.velocity > stroke.velocity,
            Kind::Sustained => !voice.is_held() && !can_tongue(stroke),
            Kind::Percussion => true,
        };
        let survivors = self.voices.sounding.iter().filter(|voice| is_earlier(voice) && voice.has_started());
        let loudest =
            survivors.filter(rings_on).max_by(|a, b| a.notes.level_db().total_cmp(&b.notes.level_db()));
        let survivor = loudest.map(|voice| voice.stroke_number);

        let closes_hi_hat = kind == Kind::Percussion && chokes_hi_hat(new.key);
        for voice in &mut self.voices.sounding {
            let is_drum = || voice.kind() == Kind::Percussion && in_part(voice);
            if closes_hi_hat && is_drum() && is_hi_hat(voice.stroke.name.key) {
                voice.fade_out(HAND_OVER_S);
            } else if is_earlier(voice) && Some(voice.stroke_number) != survivor {
                voice.fade_out(if can_tongue(stroke) { TONGUE_S } else { RESTRIKE_S });
            }
        }
    }
}

/// Whether two strokes are for the same instrument of the same part.
fn shares_line(controls: &Controls, a: &Stroke, b: &Stroke) -> bool {
    controls.part(a.name.channel) == controls.part(b.name.channel)
        && a.share.is_second() == b.share.is_second()
}

fn can_tongue(stroke: &Stroke) -> bool {
    stroke.transition().is_some_and(|transition| transition != Transition::Keyed)
}
