//! The parameters, defined once for the plugin and the command line.

mod table;
mod text;

use crate::Slot;

/// A parameter. [`Param::def`] describes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Param {
    Instrument,
    Articulation1,
    Articulation2,
    Natural,
    Brightness,
    Noise,
    Resonance,
    Partials,
    Mode,
    Glide,
    VelocityCurve,
    BendRange,
    Mpe,
    MpeBendRange,
    Attack,
    Decay,
    Sustain,
    Release,
    VibratoRate,
    VibratoDepth,
    TremoloRate,
    TremoloDepth,
    Tuning,
    Transpose,
    Unison,
    UnisonDetune,
    Width,
    Pan,
    Room,
    RoomTime,
    Gain,
    Action,
    Library,
    RoomSend,
    Multi,
    Channel1,
    Channel2,
    Channel3,
    Channel4,
    Channel5,
    Channel6,
    Channel7,
    Channel8,
    Channel9,
    Channel10,
    Channel11,
    Channel12,
    Channel13,
    Channel14,
    Channel15,
    Channel16,
    Second,
    Blend,
    Morph,
    MorphSource,
    MorphAmount,
    Balance,
    SplitKey,
    SplitFade,
    Filter,
    Cutoff,
    FilterSlope,
    FilterResonance,
    FilterTracking,
    FilterEnvelope,
    FilterAttack,
    FilterDecay,
    Formant,
    NoiseColour,
    Vibrato,
    VibratoShape,
    VibratoSync,
    TremoloShape,
    TremoloSync,
    LfoTarget,
    LfoDepth,
    LfoRate,
    LfoShape,
    LfoSync,
    AmDepth,
    AmRate,
    AmTracking,
    Azimuth,
    Distance,
    Doppler,
    Echo,
    EchoTime,
    EchoFeedback,
    VelocityPoint1,
    VelocityPoint2,
    VelocityPoint3,
    VelocityPoint4,
    VelocityPoint5,
    VelocityPoint6,
    VelocityPoint7,
    VelocityPoint8,
    VelocityPoint9,
}

impl Param {
    /// Every parameter, in the order in which they are shown.
    pub const ALL: [Self; table::DEFS.len()] = {
        let mut all = [Self::Instrument; table::DEFS.len()];
        let mut index = 0;
        while index < all.len() {
            all[index] = table::DEFS[index].param;
            assert!(all[index] as usize == index, "the table follows the order of the enum");
            index += 1;
        }
        all
    };

    /// What each MIDI channel plays in the multi-timbral mode.
    pub const CHANNELS: [Self; 16] = *Self::ALL.split_at(Self::Channel1 as usize).1.first_chunk().unwrap();

    /// What a drawn curve adds to evenly spaced velocities, from the softest to the hardest.
    pub const VELOCITY_POINTS: [Self; 9] =
        *Self::ALL.split_at(Self::VelocityPoint1 as usize).1.first_chunk().unwrap();

    /// The parameter with this stable id.
    pub fn from_id(id: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|param| param.def().id == id)
    }

    /// This parameter's id, range and texts.
    pub fn def(self) -> &'static ParamDef {
        &table::DEFS[self as usize]
    }
}

/// Parameters that belong together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Group {
    Sound,
    Playing,
    Envelope,
    Modulation,
    Pitch,
    Space,
    Output,
    Channels,
    Second,
    Filter,
    Curve,
}

impl Group {
    /// Every group, in the order in which they are shown.
    pub const ALL: [Self; 11] = [
        Self::Sound,
        Self::Playing,
        Self::Envelope,
        Self::Modulation,
        Self::Pitch,
        Self::Space,
        Self::Output,
        Self::Channels,
        Self::Second,
        Self::Filter,
        Self::Curve,
    ];

    /// The group's heading.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sound => "Sound",
            Self::Playing => "Playing",
            Self::Envelope => "Envelope",
            Self::Modulation => "Modulation",
            Self::Pitch => "Pitch",
            Self::Space => "Space",
            Self::Output => "Output",
            Self::Channels => "Channels",
            Self::Second => "Second instrument",
            Self::Filter => "Filter",
            Self::Curve => "Velocity curve",
        }
    }
}

/// How a control's travel maps to a parameter's range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scale {
    Linear,
    /// Equal travel multiplies the value by an equal factor.
    Logarithmic,
    /// Fine at the low end, for times that start at zero.
    Cubic,
    /// Whole numbers only.
    Stepped,
}

/// Everything that a host, an editor or a command line needs to know of a parameter.
#[derive(Debug)]
#[non_exhaustive]
pub struct ParamDef {
    pub param: Param,
    /// Saved in projects and typed after `--set`; it never changes.
    pub id: &'static str,
    pub name: &'static str,
    /// A value in `%` is held as a fraction: 0.5 is shown as 50 %.
    pub unit: &'static str,
    pub group: Group,
    pub tooltip: &'static str,
    pub min: f32,
    pub max: f32,
    pub default: f32,
    /// Its value in a project or a preset from before it existed, which must sound as it did.
    pub when_missing: f32,
    pub scale: Scale,
    /// Names of the values 0, 1, 2 and so on; empty for a number.
    pub choices: &'static [&'static str],
}

impl ParamDef {
    /// Whether it takes whole numbers only.
    pub fn is_stepped(&self) -> bool {
        self.scale == Scale::Stepped
    }

    /// A value's place along a control, from 0 to 1.
    pub fn normalize(&self, value: f32) -> f32 {
        let value = self.nearest(value);
        let fraction = (value - self.min) / (self.max - self.min);
        match self.scale {
            Scale::Linear | Scale::Stepped => fraction,
            Scale::Logarithmic => (value / self.min).ln() / (self.max / self.min).ln(),
            Scale::Cubic => fraction.cbrt(),
        }
    }

    /// The value at a place along a control.
    pub fn denormalize(&self, place: f32) -> f32 {
        self.nearest(match self.scale {
            Scale::Linear | Scale::Stepped => self.min + (self.max - self.min) * place,
            Scale::Logarithmic => self.min * (self.max / self.min).powf(place),
            Scale::Cubic => self.min + (self.max - self.min) * place.powi(3),
        })
    }

    fn nearest(&self, value: f32) -> f32 {
        let value = if value.is_nan() { self.default } else { value.clamp(self.min, self.max) };
        if self.is_stepped() { value.round() } else { value }
    }
}

/// A valid value for every parameter.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings([f32; Param::ALL.len()]);

impl Default for Settings {
    fn default() -> Self {
        Self(Param::ALL.map(|param| param.def().default))
    }
}

impl Settings {
    /// A parameter's value.
    pub fn get(&self, param: Param) -> f32 {
        self.0[param as usize]
    }

    /// Sets a parameter to the nearest value in its range. NaN changes nothing. The instrument parameter also takes
    /// the [value](Slot::value) of any slot.
    pub fn set(&mut self, param: Param, value: f32) {
        self.0[param as usize] = match param {
            _ if value.is_nan() => return,
            Param::Instrument => Slot::from_value(value).value(),
            _ => param.def().nearest(value),
        };
    }

    /// The slot that the library parameter chooses, or else the instrument parameter.
    pub fn slot(&self) -> Slot {
        Slot::in_library(self.get(Param::Library)).unwrap_or(Slot::from_value(self.get(Param::Instrument)))
    }

    /// The slot that the second parameter chooses. The multi-timbral mode has none.
    pub fn second_slot(&self) -> Option<Slot> {
        Slot::from_second_value(self.get(Param::Second)).filter(|_| !self.is_multi_timbral())
    }

    /// What the velocity curve and its points make of a velocity from 0 to 1.
    pub fn curved_velocity(&self, velocity: f32) -> f32 {
        let place = velocity.clamp(0.0, 1.0) * (Param::VELOCITY_POINTS.len() - 1) as f32;
        let weighted = |(point, param): (usize, &Param)| {
            self.get(*param) * (1.0 - (place - point as f32).abs()).max(0.0)
        };
        let drawn: f32 = Param::VELOCITY_POINTS.iter().enumerate().map(weighted).sum();
        (velocity.powf(3_f32.powf(-self.get(Param::VelocityCurve))) + drawn).clamp(0.0, 1.0)
    }

    /// Whether each channel plays an instrument of its own.
    pub fn is_multi_timbral(&self) -> bool {
        self.get(Param::Multi) > 0.0
    }
}
