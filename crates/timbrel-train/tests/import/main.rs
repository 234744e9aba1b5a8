//! From a user's files to labelled notes, and from notes to scores.

mod audio;
mod cancelling;
mod folders;
mod note_lists;
mod recordings;
mod scores;
mod sfz;
mod studio;
