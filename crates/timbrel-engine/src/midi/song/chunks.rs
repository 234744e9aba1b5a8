//! Finding the headers and tracks of a file whose lengths may be wrong.

use super::faults::{Fault, Faults};
use super::track::{self, Step};

const HEADER: &[u8; 4] = b"MThd";
const TRACK: &[u8; 4] = b"MTrk";
const END_OF_TRACK: &[u8; 3] = b"\xFF\x2F\0";

#[derive(Clone, Copy, Default)]
pub(super) struct Header {
    pub format: u16,
    pub tracks: u16,
    pub division: u16,
}

pub(super) enum Chunk<'a> {
    Header(Header),
    Track(Vec<(u64, Step<'a>)>),
}

pub(super) struct Chunks<'a> {
    rest: &'a [u8],
    /// A RIFF wrapper has chunks of its own before and after the song.
    is_wrapped: bool,
}

impl<'a> Chunks<'a> {
    /// `None` if the file has neither a header nor a track.
    pub(super) fn of(file: &'a [u8], faults: &mut Faults) -> Option<Self> {
        let (start, is_wrapped) = (next_mark(file)?, file.starts_with(b"RIFF"));
        if start > 0 && !is_wrapped {
            faults.add(Fault::Prefix);
        }
        Some(Self { rest: &file[start..], is_wrapped })
    }

    pub(super) fn next(&mut self, faults: &mut Faults) -> Option<Chunk<'a>> {
        while !self.rest.is_empty() && !starts_with_mark(self.rest) {
            let stated = stated_body(self.rest).filter(|(_, after)| is_boundary(after));
            self.rest = stated.map(|(_, after)| after).unwrap_or_else(|| {
                if !self.is_wrapped {
                    faults.add(Fault::BetweenTracks);
                }
                &self.rest[next_mark(self.rest).unwrap_or(self.rest.len())..]
            });
        }
        let Some((_, after_length)) = self.rest.split_at_checked(8) else {
            if !self.rest.is_empty() {
                faults.add(Fault::TrackLength);
            }
            return None;
        };
        let is_header = self.rest.starts_with(HEADER);
        let stated = stated_body(self.rest).filter(|(body, after)| {
            is_boundary(after) || body.ends_with(END_OF_TRACK) || is_header && body.len() == 6
        });
        let (body, after) = stated.unwrap_or_else(|| {
            faults.add(if is_header { Fault::Header } else { Fault::TrackLength });
            after_length.split_at(next_mark(after_length).unwrap_or(after_length.len()))
        });
        let (chunk, used) = if is_header {
            let word =
                |at| body.get(at..).and_then(<[u8]>::first_chunk).map_or(0, |&word| u16::from_be_bytes(word));
            (Chunk::Header(Header { format: word(0), tracks: word(2), division: word(4) }), body.len().min(6))
        } else {
            let (steps, used) = track::read(body, faults);
            (Chunk::Track(steps), used)
        };
        // A length that is too long may take in whole tracks.
        let swallowed = next_mark(&body[used..]).inspect(|_| faults.add(Fault::TrackLength));
        if swallowed.is_none() && used < body.len() && !is_header && !self.is_wrapped {
            faults.add(Fault::BetweenTracks);
        }
        self.rest = swallowed.map_or(after, |mark| &after_length[used + mark..]);
        Some(chunk)
    }
}

pub(super) fn starts_with_mark(bytes: &[u8]) -> bool {
    bytes.first_chunk::<4>().is_some_and(|name| name == HEADER || name.eq_ignore_ascii_case(TRACK))
}

fn next_mark(bytes: &[u8]) -> Option<usize> {
    bytes.windows(4).position(starts_with_mark)
}

/// A chunk's body by its own length, and what follows it.
fn stated_body(chunk: &[u8]) -> Option<(&[u8], &[u8])> {
    let (&[a, b, c, d, length @ ..], rest) = chunk.split_first_chunk::<8>()?;
    let is_named = [a, b, c, d].iter().all(|letter| letter.is_ascii_alphanumeric() || *letter == b' ');
    rest.split_at_checked(u32::from_be_bytes(length) as usize).filter(|_| is_named)
}

fn is_boundary(rest: &[u8]) -> bool {
    rest.is_empty() || starts_with_mark(rest) || stated_body(rest).is_some()
}
