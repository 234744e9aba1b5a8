//! Plays a song without a host.

use std::collections::BTreeMap;
use std::iter::{Enumerate, Peekable};

use crate::event::{PORT_CHANNELS, SUSTAIN};
use crate::{Engine, Event, Slot, Song};

/// After the longest tail, what still sounds is faded out in this time.
const LAST_FADE_S: f64 = 0.25;
/// The tail ends on a multiple of this many samples, so that its length does not depend on the block size.
const TAIL_STEP: u64 = 1024;

type Messages<'a> = Peekable<Enumerate<Box<dyn Iterator<Item = (f64, u8, &'a [u8])> + 'a>>>;

/// Plays a song on an engine, a block at a time, until the last tail has died away.
pub struct SongRenderer<'a> {
    engine: Engine,
    song: &'a Song,
    follows_programs: bool,
    rate_hz: f64,
    messages: Messages<'a>,
    /// Those that are still to come.
    tempos: &'a [(f64, f64)],
    position: u64,
    end: u64,
    /// The one channel that is heard.
    solo: Option<u8>,
    /// The state of chance before each message of the whole song, so that a channel alone has the same notes.
    seeds: Vec<u64>,
    first_slots: BTreeMap<u8, Slot>,
}

impl<'a> SongRenderer<'a> {
    /// The most that is rendered after the song's end.
    pub const LONGEST_TAIL_S: f64 = 30.0;

    /// With `follows_programs` the engine is multi-timbral, and each channel plays its General MIDI program.
    /// Without, all play the one instrument that the engine is set to.
    pub fn new(mut engine: Engine, song: &'a Song, follows_programs: bool) -> Self {
        engine.begin_song(follows_programs);
        let rate_hz = engine.rate_hz();
        Self {
            engine,
            song,
            follows_programs,
            rate_hz,
            messages: Self::messages(song),
            tempos: song.tempos(),
            position: 0,
            end: (song.length_s() * rate_hz).round() as u64,
            solo: None,
            seeds: Vec::new(),
            first_slots: BTreeMap::new(),
        }
    }

    /// The channels that have played so far, counted from 0 through the ports, each with its first instrument.
    pub fn channels(&self) -> Vec<(u8, Slot)> {
        self.first_slots.iter().map(|(&channel, &slot)| (channel, slot)).collect()
    }

    /// Starts again, for one channel alone. After the whole song was rendered, its notes are the ones heard there.
    pub fn restart_with_only(&mut self, channel: u8) {
        self.engine.reset();
        self.engine.begin_song(self.follows_programs);
        self.tempos = self.song.tempos();
        (self.messages, self.position, self.solo) = (Self::messages(self.song), 0, Some(channel));
    }

    fn messages(song: &'a Song) -> Messages<'a> {
        (Box::new(song.messages_on_ports()) as Box<dyn Iterator<Item = _>>).enumerate().peekable()
    }

    /// Writes the next samples and returns their number, which is less than was asked for only at the end.
    pub fn render(&mut self, left: &mut [f32], right: &mut [f32]) -> usize {
        let (length, mut done) = (left.len().min(right.len()), 0);
        while done < length {
            let Some(next_stop) = self.play_what_is_due() else { break };
            let count = (next_stop - self.position).min((length - done) as u64) as usize;
            self.engine.process(&mut left[done..][..count], &mut right[done..][..count]);
            self.position += count as u64;
            done += count;
        }
        done
    }

    /// Returns the position at which something may happen next, or `None` when all is over.
    fn play_what_is_due(&mut self) -> Option<u64> {
        let (rate_hz, position) = (self.rate_hz, self.position);
        let samples = |time_s: f64| (time_s * rate_hz).round() as u64;
        // The engine counts the beats itself, from the song's start.
        let due = self.tempos.iter().take_while(|&&(time_s, _)| samples(time_s) <= position).count();
        if let Some(&[.., (_, beats_per_minute)]) = self.tempos.split_off(..due) {
            self.engine.set_tempo(beats_per_minute, None);
        }
        while let Some((index, (_, port, message))) =
            self.messages.next_if(|&(_, (time_s, ..))| samples(time_s) <= position)
        {
            match self.seeds.get(index) {
                Some(&seed) => self.engine.random().seed(seed),
                None => self.seeds.push(self.engine.random().get_seed()),
            }
            Event::each_from_midi(message, |event| self.send(port, event));
        }
        let Some(tail) = self.position.checked_sub(self.end) else {
            let times_s = [self.messages.peek().map(|next| next.1.0), self.tempos.first().map(|next| next.0)];
            return Some(times_s.into_iter().flatten().map(samples).fold(self.end, u64::min));
        };
        if tail == 0 {
            self.engine.let_go();
        }
        if tail.is_multiple_of(TAIL_STEP) {
            if self.engine.is_silent() || tail >= samples(Self::LONGEST_TAIL_S) {
                return None;
            }
            if tail + TAIL_STEP >= samples(Self::LONGEST_TAIL_S - LAST_FADE_S) {
                self.engine.send(Event::Panic);
            }
        }
        Some(self.end + (tail + 1).next_multiple_of(TAIL_STEP))
    }

    fn send(&mut self, port: u8, event: Event) {
        match event.shifted(port * PORT_CHANNELS as u8) {
            Event::NoteOn { channel, .. } if self.solo.is_some_and(|solo| solo != channel) => {}
            Event::NoteOn { channel, .. } => {
                self.engine.send_on_port(port, event);
                self.first_slots.entry(channel).or_insert(self.engine.slot(channel));
            }
            // A pedal makes a noise of its own.
            Event::Control { channel, number: SUSTAIN, .. }
                if self
                    .solo
                    .is_some_and(|solo| ![solo, self.engine.pedalling_channel(solo)].contains(&channel)) => {}
            _ => self.engine.send_on_port(port, event),
        }
    }
}
