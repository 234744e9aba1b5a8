//! The rules that let the audio thread trust a model without checking it again.

use timbrel_dsp::synth::{Beat, Body, NOISE_BANDS, PARTIALS, Stray, Texture};

use crate::{EndNoise, Key, Kind, Model, Partials, Zone};

const MAX_STOPS: usize = 16;
/// Bounds the time and memory that loading takes.
pub const MOST_NOTES: usize = 4096;

type Verdict = Result<(), &'static str>;

fn require(holds: bool, otherwise: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(otherwise) }
}

pub(crate) fn model(model: &Model) -> Verdict {
    require((1..=PARTIALS).contains(&model.partial_count), "the number of partials is out of range")?;
    for stops in &model.stops {
        let in_range =
            (1..=MAX_STOPS).contains(&stops.len()) && stops.iter().all(|stop| (0.0..=1.0).contains(stop));
        require(
            in_range && stops.is_sorted_by(|a, b| a < b),
            "the articulation stops are out of range or order",
        )?;
    }
    require(
        model.zones.len() == model.stops[0].len() * model.stops[1].len(),
        "the zones do not match the stops",
    )?;
    let mut layers = model.zones.iter().flat_map(|zone| &zone.keys).flat_map(|key| &key.layers);
    require(layers.clone().count().max(model.textures.len()) <= MOST_NOTES, "it has more than 4096 notes")?;
    require(
        layers.all(|layer| layer.texture.is_none_or(|index| index < model.textures.len())),
        "a note's texture is missing",
    )?;
    model.textures.iter().try_for_each(texture)?;
    model
        .manner
        .iter()
        .flat_map(|own| [&own.key_noises, &own.damper_noises])
        .try_for_each(|list| end_noises(list))?;
    model.zones.iter().try_for_each(|each| zone(each, model.kind))
}

fn end_noises(noises: &[EndNoise]) -> Verdict {
    let fits = |noise: &EndNoise| {
        (noise.bands_db.len(), noise.course_db.len()) == (NOISE_BANDS, EndNoise::FRAMES)
            && noise.bands_db.iter().chain(&noise.course_db).all(|&db| db <= 0)
    };
    require(noises.len() <= EndNoise::MOST && noises.iter().all(fits), "a release noise is out of range")
}

fn texture(texture: &Texture) -> Verdict {
    let stray_fits = |stray: &Stray| {
        Stray::PLACES.contains(&stray.place)
            && stray.gain_db <= Stray::MOST_GAIN_DB
            && stray.fall_db_per_s <= Stray::FASTEST_DB_PER_S
    };
    let fits = |values: &[f32], most: f32| {
        values.len() <= PARTIALS && values.iter().all(|value| value.abs() <= most)
    };
    let in_range = fits(&texture.phases_turns, 0.5)
        && fits(&texture.scatters_turns, 0.5)
        && texture.phases_turns.len() == texture.scatters_turns.len()
        && fits(&texture.skirts, 1.0)
        && (0.0..=Beat::FASTEST_HZ).contains(&texture.skirt_hz)
        && (0.0..=1.0).contains(&texture.skirt_coherence)
        && fits(&texture.balances_db, Texture::WIDEST_BALANCE_DB)
        && fits(&texture.leads_turns, Texture::WIDEST_LEAD_TURNS)
        && fits(&texture.ripple_db, Texture::DEEPEST_RIPPLE_DB)
        && fits(&texture.glide_semitones, Texture::WIDEST_GLIDE)
        && (0.0..=Texture::WIDEST_VARIATION_DB).contains(&texture.variation_db)
        && texture.parting_turns.abs() <= 0.5
        && texture.extra_vibrato.abs() <= Texture::MOST_EXTRA_VIBRATO
        && texture.strays.len() <= Stray::MOST
        && texture.strays.iter().all(stray_fits);
    require(in_range, "a texture is out of range")
}

fn zone(zone: &Zone, kind: Kind) -> Verdict {
    let body_fits =
        zone.body_steps.len() == Body::POINTS && zone.body().gains_db.iter().all(|db| db.abs() <= 150.0);
    require(body_fits, "a body curve is out of range")?;
    let noise_fits = zone.noise_db.len() == NOISE_BANDS && zone.noise_db.iter().all(|db| db.abs() <= 100.0);
    require(noise_fits, "a noise curve is out of range")?;
    let follows =
        |a: &Key, b: &Key| a.number < b.number && (kind == Kind::Percussion || b.number - a.number == 1);
    require(
        !zone.keys.is_empty() && zone.keys.is_sorted_by(follows),
        "the keys are missing or out of order",
    )?;
    zone.keys.iter().try_for_each(key)
}

fn key(key: &Key) -> Verdict {
    require(key.number < 128 && key.tuning_cents.abs() <= 100.0, "a key's pitch is out of range")?;
    let partials_fit = match &key.partials {
        Partials::Stiffness(stiffness) => (0.0..=1.0).contains(stiffness),
        Partials::Cents(cents) => {
            cents.len() <= PARTIALS && cents.iter().all(|cents| cents.unsigned_abs() <= 16_000)
        }
    };
    require(partials_fit, "a key's partials are out of range")?;
    let life = key.life;
    let within = |values: &[f32], most: f32| values.iter().all(|value| (0.0..=most).contains(value));
    let life_fits = within(&life.shimmer_db, 10.0)
        && within(&life.shimmer_hz, 50.0)
        && within(&[life.coherence, life.tremolo], 1.0)
        && within(&[life.vibrato_hz, life.vibrato_rise_s], 20.0)
        && within(&[life.vibrato_cents, life.drift_cents, life.jitter_cents, life.scoop_cents.abs()], 200.0);
    require(life_fits, "a key's life is out of range")?;
    let beat_fits = |beat: &Beat| beat.rate_hz.abs() <= Beat::FASTEST_HZ && beat.depth <= 1.0;
    require(
        key.beats.len() <= Beat::MOST && key.beats.iter().all(beat_fits),
        "a key's beats are out of range",
    )?;
    require(
        key.release_s.is_none_or(|time_s| (0.01..=30.0).contains(&time_s)),
        "a key's release is out of range",
    )?;
    let layers_fit = !key.layers.is_empty()
        && key.layers.is_sorted_by(|a, b| a.velocity < b.velocity)
        && key
            .layers
            .iter()
            .all(|layer| layer.velocity < 128 && (-60.0..=20.0).contains(&layer.reference_db));
    require(layers_fit, "a key's layers are missing, out of order or out of range")
}
