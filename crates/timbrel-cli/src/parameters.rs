//! The plugin's parameters as `--set` takes and lists them.

use timbrel_engine::{Param, ParamDef, factory};

pub(crate) fn parse_assignment(text: &str) -> Result<(Param, f32), String> {
    let (id, value) = text.split_once('=').ok_or("expected ID=VALUE, such as room=0.3")?;
    let ids = || Param::ALL.map(|param| param.def().id).join(", ");
    let param = Param::from_id(id.trim())
        .ok_or_else(|| format!("there is no such parameter; the ids are {}", ids()))?;
    let is_built_in = |value: &f32| factory::all().any(|built_in| built_in.slot.value() == *value);
    let value = param.def().parse(value).filter(|value| param != Param::Instrument || is_built_in(value));
    Ok((param, value.ok_or_else(|| format!("{id} takes {}", accepted(param.def())))?))
}

fn accepted(def: &ParamDef) -> String {
    match def.unit {
        _ if def.param == Param::Instrument => "the name of a built-in instrument".to_owned(),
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
        format!("  {:<15} {} [default: {default}]\n{:18}{}\n", def.id, accepted(def), "", def.tooltip)
    };
    format!("Parameters for --set:\n{}", Param::ALL.map(line).concat())
}
