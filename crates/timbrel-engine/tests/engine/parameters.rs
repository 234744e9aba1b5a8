//! The table of parameters, whose ids and slots are saved in projects.

use timbrel_engine::{Param, Slot, factory};

#[test]
fn released_ids_and_slots_stay() {
    let ids = "instrument articulation1 articulation2 natural brightness noise resonance partials mode glide \
        velocity_curve bend_range mpe mpe_bend_range attack decay sustain release vibrato_rate vibrato_depth \
        tremolo_rate tremolo tuning transpose unison unison_detune width pan room room_time gain";
    assert!(ids.split(' ').all(|id| Param::from_id(id).is_some()));
    assert!(Param::ALL.into_iter().all(|param| Param::from_id(param.def().id) == Some(param)));

    let names = "piano electric-piano guitar violin cello flute saxophone trumpet voice marimba vibraphone \
        tubular-bells drums";
    for (name, slot) in names.split(' ').zip(1_u8..) {
        assert_eq!(factory::find(name).map(|built_in| built_in.slot.value()), Some(slot.into()), "{name}");
    }
    assert_eq!(Param::Instrument.def().max, 31.0);
    assert!(
        [31.0, 32.0, 200.0, 1000.0, f32::MAX]
            .into_iter()
            .all(|value| Slot::from_value(value).value() == 31.0)
    );

    let names = "upright-piano honky-tonk-piano harpsichord pipe-organ drawbar-organ accordion harmonica \
        steel-guitar electric-guitar electric-bass upright-bass banjo sitar harp viola double-bass \
        string-ensemble tremolo-strings pizzicato-strings oboe clarinet bassoon tenor-saxophone ocarina \
        french-horn trombone tuba glockenspiel xylophone kalimba steel-drums timpani synth-saw \
        synth-square synth-triangle synth-sine synth-fm synth-pad synth-noise female-voice";
    for (name, place) in names.split(' ').zip(1_u8..) {
        let slot = factory::find(name).unwrap().slot;
        assert_eq!(
            (slot.library_place(), Slot::from_value(slot.value())),
            (Some(place.into()), slot),
            "{name}"
        );
    }
    assert_eq!(
        [Param::Library, Param::Channel1, Param::Second].map(|param| param.def().max),
        [96.0, 238.0, 110.0]
    );
}

#[test]
fn shown_text_reads_back_and_places_map_both_ways() {
    for def in Param::ALL.map(Param::def) {
        assert_eq!(def.parse_typed(&def.format(def.default)), Some(def.default), "{}", def.id);
        for step in 0..=100_u8 {
            let value = def.denormalize(f32::from(step) / 100.0);
            let text = def.format(value);
            assert_eq!(def.format(def.parse_typed(&text).unwrap()), text);
            assert!((def.denormalize(def.normalize(value)) - value).abs() <= 1e-5 * (def.max - def.min));
        }
    }
}

#[test]
fn values_are_read_in_their_units() {
    let (width, glide) = (Param::Width.def(), Param::Glide.def());
    let texts = ["0.5", "50%", "0,5", "50", "nan", "0.5 dB", ""];
    assert_eq!(
        texts.map(|text| width.parse(text)),
        [Some(0.5), Some(0.5), Some(0.5), None, None, None, None]
    );
    assert_eq!(["50", "200"].map(|text| width.parse_typed(text)), [Some(0.5), Some(1.0)]);
    assert_eq!(
        ["250", "250 ms", "0.25 s", "2 s"].map(|text| glide.parse(text)),
        [250.0, 250.0, 250.0, 2000.0].map(Some)
    );
    assert_eq!(Param::Instrument.def().parse("Electric piano"), Some(2.0));
    assert_eq!(Param::Unison.def().parse("2.5"), None);
}
