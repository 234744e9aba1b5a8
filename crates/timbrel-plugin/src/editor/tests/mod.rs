//! Drives the editor with a mouse, finding things by the text that is painted.

mod basics;
mod desk;
mod library;
mod player;
mod training;
