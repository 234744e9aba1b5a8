//! One sounding note: chooses its frames from the learned notes, and has a player play them.

use timbrel_dsp::simd::{prefetch, vectorised};
use timbrel_dsp::synth::{
    Body, Course, Cue, FRAME_TIMES_S, Frame, Handling, HopSpectrum, Momentum, Morph, Onset, Phrasing, Player,
    pitch_to_hz, power_to_db,
};
use timbrel_instrument::{Dampers, Kind, Partials};

use super::grid;
use super::loaded::{FIRST_FRAMES, LaterFrames, LoadedInstrument, Strike};
use super::voicing::{Touch, Voicing};

const INAUDIBLE_DB: f32 = -100.0;
/// For a sustained note whose file gives none, and which would otherwise hang.
const USUAL_RELEASE_S: f32 = 0.3;
const DAMPED_FOR_GOOD_DB: f32 = 40.0;
/// How a struck note fades while it waits for a late worker.
const WAITING_DB_PER_S: f32 = 8.0;

pub(crate) struct Note {
    /// It may blur only in a crowd.
    pub onset: Onset,
    pub player: Player,
    voicing: Voicing,
    later: LaterFrames,
    has_later: bool,
    kind: Kind,
    is_harmonic: bool,
    /// A drum, string or bar stays the one that was struck, however it is bent.
    struck_key: Option<f32>,
    hop_s: f32,
    /// Where the latest frame stands in the note. It stops at the first frames' end until the rest arrive.
    time_s: f32,
    /// Under its damper, if it has one.
    pub damping_db_per_s: Option<f32>,
    pub gain: f32,
}

impl Default for Note {
    fn default() -> Self {
        Self {
            onset: Onset::default(),
            player: Player::default(),
            voicing: Voicing::silent(Touch::default()),
            later: LaterFrames::default(),
            has_later: true,
            kind: Kind::Decaying,
            is_harmonic: true,
            struck_key: None,
            hop_s: 0.0,
            time_s: Self::SETTLED_S,
            damping_db_per_s: None,
            gain: 0.0,
        }
    }
}

impl Note {
    /// The end of the frames that need no worker. A sustained note's attack is over by then.
    pub(crate) const SETTLED_S: f32 = FRAME_TIMES_S[FIRST_FRAMES - 1];

    /// Becomes a new note, which has yet to add its onset frames. The worker is to turn the result into its later
    /// frames.
    pub(super) fn prepare(
        &mut self,
        loaded: &LoadedInstrument,
        seed: u64,
        touch: Touch,
        hop_s: f32,
    ) -> Strike {
        let model = loaded.model();
        let zone = grid::heaviest(grid::zones(model, touch.articulation));
        let strike = Strike {
            zone,
            key: grid::nearest_key(&model.zones[zone], model.kind, touch.pitch),
            velocity: touch.velocity,
        };
        let key = &model.zones[zone].keys[strike.key];
        for (layer, _) in grid::layers(key, touch.velocity) {
            for frame in [model.kind.reference_frame(), 0, 1, 2] {
                prefetch(loaded.first_frame([zone, strike.key, layer], frame));
            }
        }
        self.prefetch();
        let series = key.partials.series();
        // With one seed, different keys would otherwise beat in step.
        let seed = seed ^ u64::from(touch.pitch.round() as u8).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (self.kind, self.hop_s, self.has_later) = (model.kind, hop_s, false);
        self.is_harmonic = matches!(key.partials, Partials::Stiffness(_));
        self.struck_key = match model.kind {
            Kind::Percussion => Some(key.number.into()),
            Kind::Decaying => Some(touch.pitch),
            Kind::Sustained => None,
        };
        self.voicing = Voicing::new(loaded, &series, self.struck_key.unwrap_or(touch.pitch), touch);
        self.player.restart(&series, &self.voicing.life(loaded), hop_s, seed);
        let layer = &key.layers[grid::heaviest(grid::layers(key, touch.velocity))];
        if let Some(texture) = layer.texture.and_then(|index| model.textures.get(index)) {
            self.player.tone.set_texture(texture, &key.beats, touch.velocity, seed);
        }
        if model.manner.is_none() {
            self.player.tone.keep_old_take();
        }
        let rings_on =
            model.kind == Kind::Decaying && loaded.manner().is_some_and(|own| own.dampers == Dampers::None);
        self.damping_db_per_s = key
            .release_s
            .filter(|_| !rings_on)
            .or((model.kind == Kind::Sustained).then_some(USUAL_RELEASE_S))
            .map(|release_s| 60.0 / release_s);
        let may_blur = model.manner.is_some() && model.kind != Kind::Percussion;
        self.onset = Onset { seed, rise_s: model.kind.rise_s(pitch_to_hz(touch.pitch)), may_blur };
        strike
    }

    /// Goes to one of the two frames around the note's first sample.
    pub(super) fn start_at(&mut self, time_s: f32) {
        self.time_s = time_s;
    }

    /// Goes to the end of the next hop. `loaded` is the one that the note started with. Unless it `may_revoice`,
    /// it follows only the pitch, and keeps its timbre for now.
    pub(super) fn step(&mut self, loaded: &LoadedInstrument, touch: Touch, may_revoice: bool) {
        if self.awaits_later_frames() {
            self.time_s = Self::SETTLED_S;
            self.player.damped_db +=
                if self.kind == Kind::Sustained { 0.0 } else { WAITING_DB_PER_S * self.hop_s };
        } else {
            self.time_s += self.hop_s;
        }
        if self.kind == Kind::Sustained {
            self.time_s = self.time_s.min(FRAME_TIMES_S[self.kind.last_frame()]);
        }
        if may_revoice && touch != self.voicing.touch {
            let key = self.struck_key.unwrap_or(touch.pitch);
            self.voicing = Voicing::new(loaded, self.player.tone.series(), key, touch);
            self.player.forget_frames_from(0);
        }
        self.voicing.unvoiced_semitones = touch.pitch - self.voicing.touch.pitch;
    }

    pub(crate) fn prefetch(&self) {
        self.player.prefetch();
        prefetch(&self.voicing.touch);
        prefetch(&self.time_s);
    }

    /// Whether the next hop needs frames that have not come.
    pub(crate) fn awaits_later_frames(&self) -> bool {
        !self.has_later && self.time_s + self.hop_s > Self::SETTLED_S
    }

    /// Whether it does, or will within `notice_s` and is not ending.
    pub(crate) fn needs_later_frames_within(&self, notice_s: f32) -> bool {
        let is_near =
            self.time_s > Self::SETTLED_S - notice_s && self.player.damped_db < DAMPED_FOR_GOOD_DB / 2.0;
        !self.has_later && is_near || self.awaits_later_frames()
    }

    pub(crate) fn receive(&mut self, later: &LaterFrames) {
        self.later.clone_from(later);
        self.has_later = true;
        self.player.forget_frames_from(FIRST_FRAMES);
    }

    pub(crate) fn momentum(&self) -> Momentum {
        self.player.tone.momentum(self.time_s)
    }

    /// Loudness in dB relative to full scale, gain included.
    pub(crate) fn level_db(&self) -> f32 {
        self.player.loudness_db() + power_to_db(self.gain * self.gain)
    }

    /// Whether it has died away or been damped for good. A gain of zero does not count: it may come back.
    pub(crate) fn is_silent(&self) -> bool {
        self.player.loudness_db() < INAUDIBLE_DB
            && (self.time_s >= Self::SETTLED_S || self.player.damped_db > DAMPED_FOR_GOOD_DB)
    }

    /// Whether it has been damped so far under the mix that its tail cannot be heard.
    pub(crate) fn is_buried(&self, mix: &HopSpectrum) -> bool {
        self.player.damped_db > DAMPED_FOR_GOOD_DB && self.level_db() < mix.buried_db()
    }

    /// Frequency in Hz and peak amplitude of each sounding partial.
    pub(crate) fn partials(&self) -> impl Iterator<Item = (f32, f32)> {
        self.player.tone.partials()
    }

    /// The power in each of `timbrel_dsp::synth`'s noise bands, in dB.
    pub(crate) fn noise_db(&self) -> impl Iterator<Item = f32> {
        let gain_db = power_to_db(self.gain * self.gain);
        self.player.noise_db().iter().map(move |level_db| level_db + gain_db)
    }

    pub(super) fn add_frame(&mut self, loaded: &LoadedInstrument, handling: &Handling, to: &mut HopSpectrum) {
        self.gain = handling.gain;
        let (time_s, (player, frames)) = (self.time_s, self.course(loaded));
        vectorised(
            #[inline(always)]
            || player.add_frame(&Cue { course: &frames, time_s, handling }, to),
        );
    }

    /// Pairs the partials of two notes that have just been prepared.
    pub(super) fn morph([first, second]: [(&mut Self, &LoadedInstrument); 2]) -> Morph {
        let typical = |(note, loaded): &(&mut Self, &LoadedInstrument)| {
            note.voicing.frame(loaded, note.kind.reference_frame())
        };
        let levels = (!first.0.is_harmonic || !second.0.is_harmonic).then(|| [&first, &second].map(typical));
        Morph::new(
            [&mut first.0.player.tone, &mut second.0.player.tone],
            levels.as_ref().map(<[_; 2]>::each_ref),
        )
    }

    /// Adds the frame that is a `share` of the way from the first note to the second.
    pub(super) fn add_morphed_frame(
        [(first, loaded), (second, other_loaded)]: [(&mut Self, &LoadedInstrument); 2],
        (morph, share): (&mut Morph, f32),
        handling: &Handling,
        to: &mut HopSpectrum,
    ) {
        (first.gain, second.gain) = (handling.gain, handling.gain);
        // A struck note has no loudness to be held at.
        let phrasing = if second.kind == Kind::Sustained { handling.phrasing } else { Phrasing::NONE };
        let (other_handling, time_s, other_s) =
            (&Handling { phrasing, ..*handling }, first.time_s, second.time_s);
        let ((player, frames), (other_player, other_frames)) =
            (first.course(loaded), second.course(other_loaded));
        let cues = [
            Cue { course: &frames, time_s, handling },
            Cue { course: &other_frames, time_s: other_s, handling: other_handling },
        ];
        vectorised(
            #[inline(always)]
            || morph.add_frame([player, other_player], cues, share, to),
        );
    }

    fn course<'a>(&'a mut self, loaded: &'a LoadedInstrument) -> (&'a mut Player, Frames<'a>) {
        (
            &mut self.player,
            Frames { loaded, voicing: &self.voicing, later: &self.later, last: self.kind.last_frame() },
        )
    }
}

/// A note's first frames and its later ones, as one course.
struct Frames<'a> {
    loaded: &'a LoadedInstrument,
    voicing: &'a Voicing,
    later: &'a LaterFrames,
    last: usize,
}

impl Course for Frames<'_> {
    fn pitch(&self) -> f32 {
        self.voicing.pitch + self.voicing.unvoiced_semitones
    }

    fn body(&self) -> &Body {
        &self.voicing.body
    }

    fn held_db(&self) -> f32 {
        self.voicing.held_db
    }

    #[inline(always)]
    fn fill_frame(&self, index: usize, frame: &mut Frame) -> f32 {
        self.voicing.fill_frame(self.loaded, index, frame);
        self.later.add_to(frame, index.min(self.last), 1.0);
        let loudness_db = self.voicing.loudness_db(frame);
        let evening_db = self.voicing.evening_db(self.loaded, index, loudness_db);
        if evening_db != 0.0 {
            frame.combine(&Frame::SILENT, |level_db, _| level_db + evening_db);
        }
        loudness_db + evening_db
    }
}
