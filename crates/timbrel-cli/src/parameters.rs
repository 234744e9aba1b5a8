//! The plugin's parameters as `--set` takes and lists them.

use timbrel_engine::{Param, ParamDef, Patch, Slot, factory};

pub(crate) fn parse_assignment(text: &str) -> Result<(Param, f32), String> {
    let (id, value) = text.split_once('=').ok_or("expected ID=VALUE, such as room=0.3")?;
    let ids = || Param::ALL.map(|param| param.def().id).join(", ");
    let param = Param::from_id(id.trim())
        .ok_or_else(|| format!("there is no such parameter; the ids are {}", ids()))?;
    let is_built_in = |slot: Slot| factory::all().any(|built_in| built_in.slot == slot);
    let in_library = || Param::Library.def().parse(value).and_then(Slot::in_library);
    let value = match (param, param.def().parse(value)) {
        (Param::Instrument, place) => place
            .map(Slot::from_value)
            .or_else(|| in_library().filter(|_| value.parse::<f32>().is_err()))
            .filter(|&slot| is_built_in(slot))
            .map(Slot::value),
        (Param::Library, place) => place.filter(|_| in_library().is_none_or(is_built_in)),
        (Param::Second, place) => {
            place.filter(|&place| Slot::from_second_value(place).is_none_or(is_built_in))
        }
        (_, choice) if Param::CHANNELS.contains(&param) => choice.filter(|&choice| {
            Patch::from_choice(choice)
                .map(Patch::slot)
                .is_none_or(|slot| slot == Slot::CUSTOM || is_built_in(slot))
        }),
        (_, value) => value,
    };
    Ok((param, value.ok_or_else(|| format!("{id} takes {}", accepted(param.def())))?))
}

fn accepted(def: &ParamDef) -> String {
    match def.unit {
        _ if def.param == Param::Instrument => "the name of a built-in instrument".to_owned(),
        _ if def.param == Param::Library => "off, or a built-in instrument that is in the library".to_owned(),
        _ if def.param == Param::Second => "off, or the name of a built-in instrument".to_owned(),
        _ if Param::CHANNELS.contains(&def.param) => {
            "auto, a program from 1 to 128, or an instrument's name".to_owned()
        }
        _ if !def.choices.is_empty() => def.choices.join(", "),
        "%" => format!("{} to {}", def.min, def.max),
        unit if def.is_stepped() => {
            format!("whole numbers, {} to {} {unit}", def.min, def.max).trim_end().to_owned()
        }
        unit => format!("{} to {} {unit}", def.min, def.max),
    }
}

pub(crate) fn parameter_help() -> String {
    let line = |param: Param| {
        let def = param.def();
        let default = if def.choices.is_empty() { def.default.to_string() } else { def.format(def.default) };
        format!("  {:<16} {} [default: {default}]\n{:19}{}\n", def.id, accepted(def), "", def.tooltip)
    };
    format!("Parameters for --set:\n{}", Param::ALL.map(line).concat())
}
