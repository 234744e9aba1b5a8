//! Standard MIDI files, and what can be read of damaged ones.

mod chunks;
mod division;
mod faults;
mod message;
mod pairing;
mod ports;
mod track;

use std::collections::HashSet;

use crate::error::{Error, Result};

use chunks::{Chunk, Chunks, Header};
use division::Division;
use faults::{Fault, Faults};
use message::Message;
use ports::Ports;
use track::{Step, message_length};

/// 120 beats a minute, which a file without a tempo is played at.
const DEFAULT_BEAT_US: u32 = 500_000;
/// After the last note, a longer wait is taken for a misplaced end.
const SILENT_WAIT: Wait = Wait { longest_s: 30.0, kept_s: 1.0 };
/// The same while a key or the sustain pedal is down.
const HELD_WAIT: Wait = Wait { longest_s: 120.0, kept_s: 4.0 };

struct Wait {
    longest_s: f64,
    /// What is left of a longer one.
    kept_s: f64,
}

/// The messages of a MIDI file, merged and timed in seconds.
#[derive(Clone, Debug, Default)]
pub struct Song {
    messages: Vec<Message>,
    exclusive_bytes: Vec<u8>,
    /// When each tempo begins, and its quarter notes per minute.
    tempos: Vec<(f64, f64)>,
    length_s: f64,
    faults: Faults,
}

/// What happens at a tick of the song.
enum Cue {
    Message(Message),
    Tempo { beat_us: u32 },
    End,
}

impl Song {
    /// The largest file that is read.
    pub const LARGEST_FILE_BYTES: usize = 32 << 20;

    /// Reads a standard MIDI file of format 0, 1 or 2, bare or wrapped. A damaged one gives what can be read of it
    /// and [`warnings`](Self::warnings), and an error only if that leaves no note.
    pub fn from_midi(file: &[u8]) -> Result<Self> {
        if file.len() > Self::LARGEST_FILE_BYTES {
            return Err(Error::Midi(format!(
                "larger than the limit of {} MB",
                Self::LARGEST_FILE_BYTES >> 20
            )));
        }
        let mut song = Self::default();
        let chunks =
            Chunks::of(file, &mut song.faults).ok_or_else(|| Error::Midi("not a MIDI file".into()))?;
        song.read_chunks(chunks);
        if !song.messages.iter().any(Message::is_note_on) {
            if let Some(cause) = song.faults.damage() {
                return Err(Error::Midi(format!("no note can be read: {cause}")));
            }
            song.faults.add(Fault::NoNotes);
        }
        ports::renumber(&mut song.messages, &mut song.faults);
        let last_note_s = pairing::repair(&mut song.messages, &mut song.faults);
        song.end_soon_after(last_note_s);
        Ok(song)
    }

    /// Each channel or system exclusive message with its time in seconds, in order, whatever its port. Where notes
    /// of one key overlap, only the last note-off is given, and a note that would drone is given one.
    pub fn messages(&self) -> impl Iterator<Item = (f64, &[u8])> {
        self.messages_on_ports().map(|(time_s, _, message)| (time_s, message))
    }

    /// The time at which the last track ends, unless that is long after the last note.
    pub fn length_s(&self) -> f64 {
        self.length_s
    }

    /// A line for each kind of fault in the file, with what was done about it.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.faults.warnings()
    }

    pub(crate) fn tempos(&self) -> &[(f64, f64)] {
        &self.tempos
    }

    pub(crate) fn messages_on_ports(&self) -> impl Iterator<Item = (f64, u8, &[u8])> {
        self.messages.iter().map(|Message { time_s, port, short, exclusive }| match short[0] {
            0xF0 => (*time_s, *port, &self.exclusive_bytes[exclusive.start as usize..exclusive.end as usize]),
            status => (*time_s, *port, &short[..message_length(status)]),
        })
    }

    fn read_chunks(&mut self, mut chunks: Chunks) {
        let (mut header, mut tracks, mut cues, mut ports) = (None, 0, Vec::new(), Ports::default());
        loop {
            let chunk = chunks.next(&mut self.faults);
            if let Some(Chunk::Track(steps)) = chunk {
                self.cue_track(&steps, &mut ports, &mut cues);
                tracks += 1;
                if let Some(header @ Header { format: 2, .. }) = header {
                    self.append(std::mem::take(&mut cues), header);
                }
                continue;
            }
            // The end of the file, or of one of several that were joined.
            if header.is_some() || tracks > 0 {
                self.check_header(header, std::mem::take(&mut tracks));
                self.append(std::mem::take(&mut cues), header.unwrap_or_default());
            }
            let Some(Chunk::Header(next)) = chunk else { return };
            header = Some(next);
        }
    }

    fn check_header(&mut self, header: Option<Header>, found: usize) {
        let Some(Header { format, tracks: stated, division }) = header else {
            self.faults.add(Fault::Header);
            return self.faults.add(Fault::Division);
        };
        for (is_wrong, fault) in [
            (format > 2, Fault::Header),
            (Division::from_header(division).is_none(), Fault::Division),
            (usize::from(stated) != found, Fault::TrackCount { stated, found }),
        ] {
            if is_wrong {
                self.faults.add(fault);
            }
        }
    }

    fn cue_track<'a>(
        &mut self,
        steps: &[(u64, Step<'a>)],
        ports: &mut Ports<'a>,
        cues: &mut Vec<(u64, Cue)>,
    ) {
        let is_numbered = steps.iter().any(|(_, step)| matches!(step, Step::Port(_)));
        // Some programs name the port only after the track's first messages.
        let mut port = steps.iter().find_map(|(_, step)| ports.named_by(step, is_numbered)).unwrap_or(0);
        let mut unfinished: Option<usize> = None;
        for &(tick, step) in steps {
            port = ports.named_by(&step, is_numbered).unwrap_or(port);
            let message = |short, exclusive| Cue::Message(Message { time_s: 0.0, port, short, exclusive });
            let bytes = &mut self.exclusive_bytes;
            match step {
                Step::Channel(short) => cues.push((tick, message(short, 0..0))),
                Step::Exclusive(data) => {
                    let start = bytes.len() as u32;
                    bytes.extend([0xF0].iter().chain(data));
                    unfinished = (!data.ends_with(&[0xF7])).then_some(cues.len());
                    cues.push((tick, message([0xF0, 0, 0], start..bytes.len() as u32)));
                }
                Step::Escape(data) => {
                    if let Some((_, Cue::Message(begun))) = unfinished.map(|index| &mut cues[index]) {
                        bytes.extend(data);
                        begun.exclusive.end = bytes.len() as u32;
                    }
                    unfinished = unfinished.filter(|_| !data.ends_with(&[0xF7]));
                }
                Step::Tempo { beat_us } => cues.push((tick, Cue::Tempo { beat_us })),
                Step::End => cues.push((tick, Cue::End)),
                Step::Port(_) | Step::Device(_) | Step::Nothing => {}
            }
        }
    }

    /// Adds tracks that play together to the end of the song.
    fn append(&mut self, mut cues: Vec<(u64, Cue)>, header: Header) {
        let division = Division::from_header(header.division).unwrap_or(Division::COMMONEST);
        cues.sort_by_key(|(tick, _)| *tick);
        // Each time is measured from the last change of tempo, so rounding does not add up.
        let (mut from_tick, mut from_s, mut tick_s) = (0, self.length_s, division.tick_s(DEFAULT_BEAT_US));
        self.tempos.push((from_s, beats_per_minute(DEFAULT_BEAT_US)));
        for (tick, cue) in cues {
            self.length_s = from_s + (tick - from_tick) as f64 * tick_s;
            match cue {
                Cue::Message(message) => self.messages.push(Message { time_s: self.length_s, ..message }),
                Cue::Tempo { beat_us } => {
                    (from_tick, from_s, tick_s) = (tick, self.length_s, division.tick_s(beat_us));
                    self.tempos.push((from_s, beats_per_minute(beat_us)));
                }
                Cue::End => {}
            }
        }
    }

    /// Keeps what follows the last note, such as a pedal coming up or a fade, until a long wait.
    fn end_soon_after(&mut self, last_note_s: f64) {
        let (mut latest_s, mut held) = (last_note_s, HashSet::new());
        for message in self.messages.iter().map(Some).chain([None]) {
            let time_s = message.map_or(self.length_s, |message| message.time_s);
            let Wait { longest_s, kept_s } = if held.is_empty() { SILENT_WAIT } else { HELD_WAIT };
            if time_s > latest_s + longest_s {
                self.faults.add(Fault::LateEnd);
                self.length_s = latest_s + kept_s;
                break;
            }
            latest_s = latest_s.max(time_s);
            let (channel, hold) = (message.and_then(Message::channel), message.and_then(Message::hold));
            match hold {
                Some((key, true)) => held.insert((channel, key)),
                Some((key, false)) => held.remove(&(channel, key)),
                None => false,
            };
        }
        self.messages.retain(|message| message.time_s <= latest_s);
    }
}

fn beats_per_minute(beat_us: u32) -> f64 {
    60e6 / f64::from(beat_us)
}
