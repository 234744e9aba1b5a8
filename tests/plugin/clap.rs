//! The CLAP plugin, and what only it has.

#[path = "both/mod.rs"]
mod both;

use clack_extensions::latency::PluginLatency;
use clack_extensions::remote_controls::{PluginRemoteControls, RemoteControlsPageBuffer};
use clack_extensions::voice_info::PluginVoiceInfo;
use clack_host::prelude::Pckn;
use timbrel_engine::Engine;
use timbrel_tests::ClapPlugin;

use crate::*;

const FORMAT: Format = Format::Clap;

#[test]
fn each_note_is_reported_once_when_it_has_died_away() {
    let note = |id: u16| Pckn::new(0_u16, 0_u16, 60 + id, u32::from(id));
    let mut host = both::bouncing(&[(Param::Instrument, "violin"), (Param::Unison, "3")]);
    let mut play = |score: Score, length_s| {
        host.play(&score, length_s).unwrap();
        host.player().unwrap().processor.take_note_ends()
    };
    let chord = (1..4).fold(Score::default(), |score, id| score.at(0.0, Message::NoteOn(note(id), 0.7)));
    assert_eq!(play(chord.at(0.2, Message::NoteOff(note(1))), 0.25), [0; 0], "it rings on after its key");
    assert_eq!(play(Score::default(), 3.0), [1]);
    assert_eq!(play(Score::default().at(0.0, Message::Choke(note(2))), 0.1), [2]);
    host.reset();
    host.play(&Score::default(), 0.1).unwrap();
    assert_eq!(host.player().unwrap().processor.take_note_ends(), [3]);
}

#[test]
fn it_reports_its_voices_and_no_latency() {
    let mut host = both::bouncing(&[]);
    let clap = host.as_format::<ClapPlugin>().unwrap();
    let (voices, plugin) = clap.extension::<PluginVoiceInfo>().unwrap();
    let info = voices.get(&plugin).unwrap();
    assert_eq!([info.voice_count, info.voice_capacity], [Engine::POLYPHONY as u32; 2]);
    let (latency, plugin) = clap.extension::<PluginLatency>().unwrap();
    assert_eq!(latency.get(&plugin), 0);
}

#[test]
fn every_parameter_is_on_a_remote_control_page() {
    let mut host = both::inactive(&[]);
    let (pages, plugin) =
        host.as_format::<ClapPlugin>().unwrap().extension::<PluginRemoteControls>().unwrap();
    let page = |index| pages.get(&plugin, index, &mut RemoteControlsPageBuffer::new()).unwrap().param_ids;
    let ids: Vec<u32> = (0..pages.count(&plugin)).flat_map(page).flatten().map(|id| id.get()).collect();
    for param in Param::ALL {
        assert!(ids.contains(&host.param_id(param).unwrap()), "{param:?}");
    }
}
