//! Parameters as a host's generic panel and automation see them.

use super::*;

#[test]
fn every_parameter_shows_its_unit_and_takes_typed_text() {
    let mut host = Host::new(FORMAT).unwrap();
    for param in Param::ALL {
        let def = param.def();
        assert_eq!(host.shown(param).unwrap(), def.format(def.default));
        for place in [0.0, 0.4, 1.0] {
            let text = def.format(def.denormalize(place));
            host.set(param, &text).unwrap();
            assert_eq!(host.shown(param).unwrap(), text);
        }
        assert!(host.typed(param, "nonsense").is_err());
    }
}

#[test]
fn the_ids_that_projects_store_never_change() {
    let mut host = Host::new(FORMAT).unwrap();
    let ids: String =
        Param::ALL.map(|param| format!("{} {}\n", param.def().id, host.param_id(param).unwrap())).concat();
    for line in String::from_utf8(fixture("parameter-ids.txt")).unwrap().lines() {
        assert!(ids.lines().any(|own| own == line), "`{line}` is not among\n{ids}");
    }
}

#[test]
fn automation_that_jumps_from_end_to_end_does_not_click() {
    for param in Param::ALL.into_iter().filter(|&param| param != Param::Instrument) {
        // In mono, as a partial that leans to one side is louder there.
        let mut host = bouncing(&[(Param::Width, "0")]);
        let def = param.def();
        let [low, high] = [def.min, if param == Param::Gain { 0.0 } else { def.max }]
            .map(|value| host.typed(param, &def.format(value)).unwrap());
        let audio = host
            .play(&held(48).at(0.2013, low).at(0.3027, high).at(0.4041, low), 0.5)
            .unwrap()
            .part(0.15..0.5);
        assert!(audio.click_db() < CLICK_DB - 30.0, "{param:?} makes a step of {:.1} dB", audio.click_db());
    }
}

#[test]
fn changing_instrument_lets_a_note_finish_and_the_next_has_the_new_sound() {
    let mut host = bouncing(&[]);
    let change = host.typed(Param::Instrument, "violin").unwrap();
    let audio = host.play(&held(48).at(0.3, change), 1.0).unwrap();
    assert_same(&bounce(&[], &held(48), 1.0), &audio);

    let next = host.play(&held(72).midi(0.0, [0x80, 48, 0]), 6.0).unwrap();
    assert!(
        next.part(5.0..6.0).level_db() > next.part(0.5..1.5).level_db() - 8.0,
        "a violin holds, where a piano fades"
    );
}
