//! Standard MIDI files.

use std::ops::Range;

use midly::{EventIter, MetaMessage, TrackEventKind};

use super::overlaps::early_note_offs;
use crate::error::{Error, Result};

/// 120 beats a minute, which a file without a tempo is played at.
const DEFAULT_BEAT_US: u32 = 500_000;

/// The messages of a MIDI file, merged and timed in seconds.
#[derive(Clone, Debug, Default)]
pub struct Song {
    messages: Vec<(f64, Range<usize>)>,
    bytes: Vec<u8>,
    length_s: f64,
}

/// What happens at a tick of a track.
enum Step {
    Message(Range<usize>),
    Tempo { beat_us: u32 },
    End,
}

#[derive(Clone, Copy)]
enum Division {
    TicksPerBeat(f64),
    TicksPerSecond(f64),
}

impl Song {
    /// The largest file that is read.
    pub const LARGEST_FILE_BYTES: usize = 32 << 20;

    /// Reads a standard MIDI file of format 0, 1 or 2, bare or wrapped in RIFF.
    pub fn from_midi(file: &[u8]) -> Result<Self> {
        if file.len() > Self::LARGEST_FILE_BYTES {
            return Err(fault(format!("larger than the limit of {} MB", Self::LARGEST_FILE_BYTES >> 20)));
        }
        let mut rest = without_riff(file);
        if !rest.starts_with(b"MThd") {
            return Err(fault("not a MIDI file"));
        }
        let header = next_chunk(&mut rest).and_then(|(_, body)| body.first_chunk::<6>());
        let header = header.ok_or_else(|| fault("the MIDI header is cut short"))?;
        let [format, tracks, division] = [0, 2, 4].map(|at| u16::from_be_bytes([header[at], header[at + 1]]));
        if format > 2 {
            return Err(fault(format!("MIDI file format {format} is unknown")));
        }
        let division = Division::from_header(division)?;

        let (mut song, mut steps) = (Self::default(), Vec::new());
        let mut track = 1;
        while track <= u32::from(tracks) {
            let chunk = next_chunk(&mut rest);
            let (name, body) =
                chunk.ok_or_else(|| fault(format!("track {track} of {tracks} is cut short")))?;
            if name != b"MTrk" {
                continue;
            }
            song.read_track(body, &mut steps).ok_or_else(|| fault(format!("track {track} is damaged")))?;
            if format == 2 {
                song.append(std::mem::take(&mut steps), division);
            }
            track += 1;
        }
        song.append(steps, division);
        let mut is_early = early_note_offs(song.messages().map(|(_, message)| message)).into_iter();
        song.messages.retain(|_| is_early.next() != Some(true));
        Ok(song)
    }

    /// Each channel or system exclusive message with its time in seconds, in order. Where notes of one key overlap,
    /// only the last note-off is given.
    pub fn messages(&self) -> impl Iterator<Item = (f64, &[u8])> {
        self.messages.iter().map(|(time_s, range)| (*time_s, &self.bytes[range.clone()]))
    }

    /// The time at which the last track ends.
    pub fn length_s(&self) -> f64 {
        self.length_s
    }

    fn read_track(&mut self, body: &[u8], steps: &mut Vec<(u64, Step)>) -> Option<()> {
        let mut events = EventIter::new(body);
        let mut tick = 0;
        while !events.unread().is_empty() {
            let status = events.running_status();
            let event = events.next()?.ok()?;
            // The standard ends running status at meta and system events, but real files carry on with it.
            *events.running_status_mut() = events.running_status().or(status);
            tick += u64::from(event.delta.as_int());
            match event.kind {
                TrackEventKind::Meta(MetaMessage::EndOfTrack) => break,
                TrackEventKind::Meta(MetaMessage::Tempo(beat_us)) if beat_us > 0 => {
                    steps.push((tick, Step::Tempo { beat_us: beat_us.as_int() }));
                }
                TrackEventKind::SysEx(data) => {
                    let start = self.bytes.len();
                    self.bytes.extend([0xF0].iter().chain(data));
                    steps.push((tick, Step::Message(start..self.bytes.len())));
                }
                TrackEventKind::Midi { .. } => {
                    let start = self.bytes.len();
                    event.kind.as_live_event()?.write_std(&mut self.bytes).ok()?;
                    steps.push((tick, Step::Message(start..self.bytes.len())));
                }
                _ => {}
            }
        }
        steps.push((tick, Step::End));
        Some(())
    }

    /// Adds tracks that play together to the end of the song.
    fn append(&mut self, mut steps: Vec<(u64, Step)>, division: Division) {
        steps.sort_by_key(|(tick, _)| *tick);
        // Each time is measured from the last change of tempo, so rounding does not add up.
        let (mut from_tick, mut from_s, mut tick_s) = (0, self.length_s, division.tick_s(DEFAULT_BEAT_US));
        for (tick, step) in steps {
            self.length_s = from_s + (tick - from_tick) as f64 * tick_s;
            match step {
                Step::Message(range) => self.messages.push((self.length_s, range)),
                Step::Tempo { beat_us } => {
                    (from_tick, from_s, tick_s) = (tick, self.length_s, division.tick_s(beat_us));
                }
                Step::End => {}
            }
        }
    }
}

impl Division {
    fn from_header(word: u16) -> Result<Self> {
        let [high, ticks_per_frame] = word.to_be_bytes();
        match (high as i8, f64::from(ticks_per_frame)) {
            (0.., _) if word > 0 => Ok(Self::TicksPerBeat(f64::from(word))),
            (-29, ticks @ 1.0..) => Ok(Self::TicksPerSecond(ticks * 30_000.0 / 1001.0)),
            (frames @ (-24 | -25 | -30), ticks @ 1.0..) => {
                Ok(Self::TicksPerSecond(ticks * -f64::from(frames)))
            }
            _ => Err(fault("the MIDI header has no valid time division")),
        }
    }

    fn tick_s(self, beat_us: u32) -> f64 {
        match self {
            Self::TicksPerBeat(ticks) => f64::from(beat_us) * 1e-6 / ticks,
            Self::TicksPerSecond(ticks) => 1.0 / ticks,
        }
    }
}

fn fault(cause: impl Into<String>) -> Error {
    Error::Midi(cause.into())
}

fn next_chunk<'a>(rest: &mut &'a [u8]) -> Option<(&'a [u8], &'a [u8])> {
    let name = rest.split_off(..4)?;
    let length = u32::from_be_bytes(rest.split_off(..4)?.try_into().ok()?);
    Some((name, rest.split_off(..length as usize)?))
}

/// The MIDI file inside an RMID file; any other file as it is.
fn without_riff(file: &[u8]) -> &[u8] {
    let mut rest = if file.starts_with(b"RIFF") { file.get(12..).unwrap_or_default() } else { &[] };
    while let Some((&[a, b, c, d, ref length @ ..], body)) = rest.split_first_chunk::<8>() {
        if [a, b, c, d] == *b"data" {
            return body;
        }
        let padded_length = (u32::from_le_bytes(*length) as usize).saturating_add(1) & !1;
        rest = body.get(padded_length..).unwrap_or_default();
    }
    file
}
