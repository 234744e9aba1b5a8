//! Ids, ranges and choices here are saved in projects: add rows, and change none.

use super::{Group, Param, ParamDef, Scale};
use crate::Patch;
use crate::factory::{LIBRARY_NAMES, SECOND_NAMES, SLOT_NAMES};
use crate::tempo::{FIRST_ECHO, SYNC_NAMES};

const WAVES: [&str; 6] = ["sine", "triangle", "saw", "ramp", "square", "random"];

/// A parameter from 0 to 100 %, at 0 by default.
const fn def(param: Param, id: &'static str, name: &'static str, group: Group) -> ParamDef {
    let (unit, scale) = ("%", Scale::Linear);
    ParamDef {
        param,
        id,
        name,
        group,
        unit,
        scale,
        tooltip: "",
        min: 0.0,
        max: 1.0,
        default: 0.0,
        when_missing: 0.0,
        choices: &[],
    }
}

impl ParamDef {
    const fn range(self, min: f32, max: f32, unit: &'static str, scale: Scale) -> Self {
        Self { min, max, unit, scale, ..self }
    }

    const fn one_of(self, choices: &'static [&'static str]) -> Self {
        Self { choices, ..self.range(0.0, (choices.len() - 1) as f32, "", Scale::Stepped) }
    }

    const fn at(self, default: f32) -> Self {
        Self { default, when_missing: default, ..self }
    }

    const fn in_older_projects(self, when_missing: f32) -> Self {
        Self { when_missing, ..self }
    }

    const fn tip(self, tooltip: &'static str) -> Self {
        Self { tooltip, ..self }
    }
}

const fn channel(param: Param, id: &'static str, name: &'static str) -> ParamDef {
    def(param, id, name, Group::Channels)
        .one_of(&Patch::CHOICES)
        .tip("What this channel plays in the multi-timbral mode. On auto it follows program changes.")
}

const fn velocity_point(param: Param, id: &'static str, name: &'static str) -> ParamDef {
    def(param, id, name, Group::Curve)
        .range(-1.0, 1.0, "%", Scale::Linear)
        .tip("What the drawn curve adds to the velocity, at one of nine points from softest to hardest.")
}

pub(super) const DEFS: &[ParamDef] = &[
    def(Param::Instrument, "instrument", "Instrument", Group::Sound)
        .one_of(&SLOT_NAMES)
        .at(1.0)
        .tip("The instrument that new notes play. Notes that are sounding finish as they began."),
    def(Param::Articulation1, "articulation1", "Articulation 1", Group::Sound)
        .tip("The instrument's first articulation, such as the voice type. It can move during a note."),
    def(Param::Articulation2, "articulation2", "Articulation 2", Group::Sound)
        .tip("The instrument's second articulation, such as the vowel. It can move during a note."),
    def(Param::Natural, "natural", "Natural", Group::Sound)
        .at(1.0)
        .tip("The recorded beating, vibrato and drift. At 0 the tone is steady."),
    def(Param::Brightness, "brightness", "Brightness", Group::Sound)
        .range(-1.0, 1.0, "%", Scale::Linear)
        .tip("Tilts the partials darker or brighter than recorded."),
    def(Param::Noise, "noise", "Noise", Group::Sound)
        .range(0.0, 2.0, "%", Scale::Linear)
        .at(1.0)
        .tip("The amount of hammer, bow and breath noise. 100 % is as recorded."),
    def(Param::Resonance, "resonance", "Resonance", Group::Sound)
        .at(0.5)
        .tip("How much the free strings ring in sympathy: those of held keys, and all under the pedal."),
    def(Param::Partials, "partials", "Partials", Group::Sound)
        .range(1.0, 128.0, "", Scale::Stepped)
        .at(128.0)
        .tip("The most partials that a note may have. Fewer cost less CPU and sound duller."),
    def(Param::Mode, "mode", "Mode", Group::Playing)
        .one_of(&["poly", "mono", "legato"])
        .tip("Mono plays one note at a time. Legato also joins overlapping notes without a new attack."),
    def(Param::Glide, "glide", "Glide", Group::Playing)
        .range(0.0, 2000.0, "ms", Scale::Cubic)
        .tip("The time that the pitch takes to slide from one note to the next."),
    def(Param::VelocityCurve, "velocity_curve", "Velocity curve", Group::Playing)
        .range(-1.0, 1.0, "%", Scale::Linear)
        .tip("Above 0 a light touch plays louder; below 0 it plays softer."),
    def(Param::BendRange, "bend_range", "Bend range", Group::Playing)
        .range(0.0, 48.0, "st", Scale::Stepped)
        .at(2.0)
        .tip("The reach of the pitch wheel, in semitones."),
    def(Param::Mpe, "mpe", "MPE", Group::Playing)
        .one_of(&["off", "lower", "upper"])
        .tip("The MPE zone: lower has its master on channel 1, upper on channel 16."),
    def(Param::MpeBendRange, "mpe_bend_range", "MPE bend range", Group::Playing)
        .range(0.0, 96.0, "st", Scale::Stepped)
        .at(48.0)
        .tip("The reach of one note's bend in MPE, in semitones."),
    def(Param::Attack, "attack", "Attack", Group::Envelope)
        .range(0.0, 5000.0, "ms", Scale::Cubic)
        .tip("Fades each note in. At 0 the attack is as recorded."),
    def(Param::Decay, "decay", "Decay", Group::Envelope)
        .range(10.0, 10000.0, "ms", Scale::Logarithmic)
        .at(1000.0)
        .tip("The time that a note takes to fall to the sustain level."),
    def(Param::Sustain, "sustain", "Sustain", Group::Envelope)
        .at(1.0)
        .tip("The level that a held note falls to. 100 % is as recorded."),
    def(Param::Release, "release", "Release", Group::Envelope)
        .range(0.1, 20.0, "%", Scale::Logarithmic)
        .at(1.0)
        .tip("The length of the release. 100 % is the instrument's own."),
    def(Param::VibratoRate, "vibrato_rate", "Vibrato rate", Group::Modulation)
        .range(0.5, 12.0, "Hz", Scale::Logarithmic)
        .at(5.5)
        .tip("The speed of the mod wheel's vibrato."),
    def(Param::VibratoDepth, "vibrato_depth", "Vibrato depth", Group::Modulation)
        .range(0.0, 200.0, "ct", Scale::Linear)
        .at(50.0)
        .tip("The depth of the vibrato with the mod wheel fully up, in cents."),
    def(Param::TremoloRate, "tremolo_rate", "Tremolo rate", Group::Modulation)
        .range(0.5, 16.0, "Hz", Scale::Logarithmic)
        .at(5.0)
        .tip("The speed of the tremolo."),
    def(Param::TremoloDepth, "tremolo", "Tremolo", Group::Modulation)
        .tip("How far the level dips in each cycle of the tremolo."),
    def(Param::Tuning, "tuning", "Tuning", Group::Pitch)
        .range(392.0, 494.0, "Hz", Scale::Linear)
        .at(440.0)
        .tip("The pitch of the A above middle C. It moves a Scala tuning by the same interval."),
    def(Param::Transpose, "transpose", "Transpose", Group::Pitch)
        .range(-36.0, 36.0, "st", Scale::Stepped)
        .tip("Moves new notes up or down, in semitones."),
    def(Param::Unison, "unison", "Unison", Group::Pitch)
        .range(1.0, 8.0, "", Scale::Stepped)
        .at(1.0)
        .tip("The number of players on each note, each with their own pitch, timing and place."),
    def(Param::UnisonDetune, "unison_detune", "Detune", Group::Pitch)
        .range(0.0, 50.0, "ct", Scale::Linear)
        .at(8.0)
        .tip("How far the outermost unison players are from the note, in cents."),
    def(Param::Width, "width", "Width", Group::Space)
        .at(0.5)
        .tip("How much left and right differ. At 0 the instrument is a point."),
    def(Param::Pan, "pan", "Pan", Group::Space)
        .range(-1.0, 1.0, "%", Scale::Linear)
        .tip("Places the instrument to the left or right, by both level and time of arrival."),
    def(Param::Room, "room", "Room", Group::Space).tip("The amount of early reflections and reverberation."),
    def(Param::RoomTime, "room_time", "Room time", Group::Space)
        .range(0.3, 8.0, "s", Scale::Logarithmic)
        .at(1.8)
        .tip("The time that the room takes to fall by 60 dB."),
    def(Param::Gain, "gain", "Gain", Group::Output)
        .range(-60.0, 18.0, "dB", Scale::Linear)
        .tip("The output level. A limiter after it keeps peaks below full scale."),
    def(Param::Action, "action", "Action", Group::Sound)
        .range(0.0, 4.0, "%", Scale::Linear)
        .at(1.0)
        .in_older_projects(0.0)
        .tip("The level of the noises of keys, dampers and the pedal, on an instrument that has them."),
    def(Param::Library, "library", "Library", Group::Sound)
        .one_of(&LIBRARY_NAMES)
        .tip("More instruments. Unless this is off, new notes play it in place of Instrument."),
    def(Param::RoomSend, "room_send", "Room send", Group::Playing)
        .at(1.0)
        .in_older_projects(0.0)
        .tip("How much of a channel CC91 sends to the room. At 0 that controller is ignored."),
    def(Param::Multi, "multi", "Multi-timbral", Group::Channels)
        .one_of(&["off", "on"])
        .tip("Gives each MIDI channel its own instrument, as in General MIDI, with drums on channel 10."),
    channel(Param::Channel1, "channel_1", "Channel 1"),
    channel(Param::Channel2, "channel_2", "Channel 2"),
    channel(Param::Channel3, "channel_3", "Channel 3"),
    channel(Param::Channel4, "channel_4", "Channel 4"),
    channel(Param::Channel5, "channel_5", "Channel 5"),
    channel(Param::Channel6, "channel_6", "Channel 6"),
    channel(Param::Channel7, "channel_7", "Channel 7"),
    channel(Param::Channel8, "channel_8", "Channel 8"),
    channel(Param::Channel9, "channel_9", "Channel 9"),
    channel(Param::Channel10, "channel_10", "Channel 10"),
    channel(Param::Channel11, "channel_11", "Channel 11"),
    channel(Param::Channel12, "channel_12", "Channel 12"),
    channel(Param::Channel13, "channel_13", "Channel 13"),
    channel(Param::Channel14, "channel_14", "Channel 14"),
    channel(Param::Channel15, "channel_15", "Channel 15"),
    channel(Param::Channel16, "channel_16", "Channel 16"),
    def(Param::Second, "second", "Second", Group::Second)
        .one_of(&SECOND_NAMES)
        .tip("A second instrument, to morph with, layer or split."),
    def(Param::Blend, "blend", "Blend", Group::Second).one_of(&["morph", "layer", "split"]).tip(
        "Morph makes one tone of the two instruments. Layer plays both. Split gives each a part of the keys.",
    ),
    def(Param::Morph, "morph", "Morph", Group::Second)
        .tip("From the first instrument to the second. It can move during a note."),
    def(Param::MorphSource, "morph_source", "Morph by", Group::Second)
        .one_of(&["off", "velocity", "wheel", "pressure", "slide"])
        .tip("What moves the morph of each note. A controller that does so gives up its usual job."),
    def(Param::MorphAmount, "morph_amount", "Morph amount", Group::Second)
        .range(-1.0, 1.0, "%", Scale::Linear)
        .at(1.0)
        .tip("How far that moves the morph."),
    def(Param::Balance, "balance", "Balance", Group::Second)
        .range(-1.0, 1.0, "%", Scale::Linear)
        .tip("The level of the second layer against the first."),
    def(Param::SplitKey, "split_key", "Split key", Group::Second)
        .range(0.0, 127.0, "", Scale::Stepped)
        .at(60.0)
        .tip("The first key of the second instrument. Middle C is 60."),
    def(Param::SplitFade, "split_fade", "Split fade", Group::Second)
        .range(0.0, 48.0, "st", Scale::Stepped)
        .tip("The number of keys around the split that play both instruments."),
    def(Param::Filter, "filter", "Filter", Group::Filter)
        .one_of(&["off", "lowpass", "highpass", "bandpass", "notch"])
        .tip("A filter on each note's partials and noise."),
    def(Param::Cutoff, "cutoff", "Cutoff", Group::Filter)
        .range(20.0, 20_000.0, "Hz", Scale::Logarithmic)
        .at(1000.0)
        .tip("Where the filter is 3 dB down, or the middle of its band."),
    def(Param::FilterSlope, "filter_slope", "Slope", Group::Filter)
        .one_of(&["6 dB", "12 dB", "24 dB"])
        .tip("How much the filter falls in each octave."),
    def(Param::FilterResonance, "filter_resonance", "Filter resonance", Group::Filter)
        .tip("A peak at the cutoff, or a narrower band."),
    def(Param::FilterTracking, "filter_tracking", "Filter tracking", Group::Filter)
        .tip("How far the cutoff follows the key, from middle C."),
    def(Param::FilterEnvelope, "filter_envelope", "Filter envelope", Group::Filter)
        .range(-8.0, 8.0, "oct", Scale::Linear)
        .tip("How far the cutoff sweeps at the start of each note, in octaves."),
    def(Param::FilterAttack, "filter_attack", "Filter attack", Group::Filter)
        .range(0.0, 5000.0, "ms", Scale::Cubic)
        .tip("The time that the sweep takes to get there."),
    def(Param::FilterDecay, "filter_decay", "Filter decay", Group::Filter)
        .range(10.0, 10000.0, "ms", Scale::Logarithmic)
        .at(500.0)
        .tip("The time that the sweep takes to come back."),
    def(Param::Formant, "formant", "Formant", Group::Filter)
        .range(-12.0, 12.0, "st", Scale::Linear)
        .tip("Moves the resonances of the instrument's body, and leaves the pitch. Down makes it larger."),
    def(Param::NoiseColour, "noise_colour", "Noise colour", Group::Filter)
        .range(-1.0, 1.0, "%", Scale::Linear)
        .tip("Tilts the noise by up to 6 dB per octave: through pink to brown, or through blue to violet."),
    def(Param::Vibrato, "vibrato", "Vibrato", Group::Modulation)
        .tip("Vibrato that is there with the mod wheel down."),
    def(Param::VibratoShape, "vibrato_shape", "Vibrato shape", Group::Modulation)
        .one_of(&WAVES)
        .tip("The wave of the vibrato."),
    def(Param::VibratoSync, "vibrato_sync", "Vibrato sync", Group::Modulation)
        .one_of(&SYNC_NAMES)
        .tip("The length of the vibrato's cycle at the host's tempo, in place of its rate."),
    def(Param::TremoloShape, "tremolo_shape", "Tremolo shape", Group::Modulation)
        .one_of(&WAVES)
        .tip("The wave of the tremolo."),
    def(Param::TremoloSync, "tremolo_sync", "Tremolo sync", Group::Modulation)
        .one_of(&SYNC_NAMES)
        .tip("The length of the tremolo's cycle at the host's tempo, in place of its rate."),
    def(Param::LfoTarget, "lfo_target", "LFO target", Group::Modulation)
        .one_of(&["off", "morph", "cutoff", "vowel"])
        .tip("What the LFO moves. The vowel is the second articulation."),
    def(Param::LfoDepth, "lfo_depth", "LFO depth", Group::Modulation)
        .at(0.5)
        .tip("At 100 % the LFO covers all of the morph or the vowels, or four octaves each way."),
    def(Param::LfoRate, "lfo_rate", "LFO rate", Group::Modulation)
        .range(0.02, 20.0, "Hz", Scale::Logarithmic)
        .at(0.5)
        .tip("The speed of the LFO."),
    def(Param::LfoShape, "lfo_shape", "LFO shape", Group::Modulation)
        .one_of(&WAVES)
        .tip("The wave of the LFO."),
    def(Param::LfoSync, "lfo_sync", "LFO sync", Group::Modulation)
        .one_of(&SYNC_NAMES)
        .tip("The length of the LFO's cycle at the host's tempo, in place of its rate."),
    def(Param::AmDepth, "am_depth", "AM depth", Group::Modulation).tip(
        "Amplitude modulation, which puts a sideband of half this depth on either side of each partial.",
    ),
    def(Param::AmRate, "am_rate", "AM rate", Group::Modulation)
        .range(20.0, 5000.0, "Hz", Scale::Logarithmic)
        .at(130.8)
        .tip("How far the sidebands are from their partial."),
    def(Param::AmTracking, "am_tracking", "AM tracking", Group::Modulation)
        .tip("How far that follows the key, from middle C."),
    def(Param::Azimuth, "azimuth", "Azimuth", Group::Space).range(-90.0, 90.0, "deg", Scale::Linear).tip(
        "The direction of the sound for headphones, by time and level between the ears. Right is above 0.",
    ),
    def(Param::Distance, "distance", "Distance", Group::Space)
        .range(0.5, 50.0, "m", Scale::Logarithmic)
        .at(1.0)
        .tip("How far away the sound is. It loses 6 dB at twice the distance."),
    def(Param::Doppler, "doppler", "Doppler", Group::Space)
        .at(1.0)
        .tip("How much the pitch shifts while the distance moves. 100 % is as in air."),
    def(Param::Echo, "echo", "Echo", Group::Space).tip("The level of the first repeat."),
    def(Param::EchoTime, "echo_time", "Echo time", Group::Space)
        .one_of(SYNC_NAMES.split_at(FIRST_ECHO).1)
        .at(7.0)
        .tip("The time between repeats at the host's tempo. It is halved until it is 2 s at most."),
    def(Param::EchoFeedback, "echo_feedback", "Echo feedback", Group::Space)
        .range(0.0, 0.9, "%", Scale::Linear)
        .at(0.35)
        .tip("The level of each further repeat against the last."),
    velocity_point(Param::VelocityPoint1, "velocity_point_1", "Velocity point 1"),
    velocity_point(Param::VelocityPoint2, "velocity_point_2", "Velocity point 2"),
    velocity_point(Param::VelocityPoint3, "velocity_point_3", "Velocity point 3"),
    velocity_point(Param::VelocityPoint4, "velocity_point_4", "Velocity point 4"),
    velocity_point(Param::VelocityPoint5, "velocity_point_5", "Velocity point 5"),
    velocity_point(Param::VelocityPoint6, "velocity_point_6", "Velocity point 6"),
    velocity_point(Param::VelocityPoint7, "velocity_point_7", "Velocity point 7"),
    velocity_point(Param::VelocityPoint8, "velocity_point_8", "Velocity point 8"),
    velocity_point(Param::VelocityPoint9, "velocity_point_9", "Velocity point 9"),
];
