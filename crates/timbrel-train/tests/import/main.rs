//! From a user's files to labelled notes, and from notes to scores.

mod audio;
mod cancelling;
mod decent;
mod folders;
mod keys;
mod loops;
mod note_lists;
mod recordings;
mod scores;
mod sfz;
mod soundfonts;
mod studio;
