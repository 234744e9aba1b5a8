//! Headers and opcodes of an expanded SFZ.

use crate::cancel;

/// One piece of an SFZ, with its name in lower case.
pub(super) enum Item<'a> {
    Header(String),
    Opcode(String, &'a str),
}

/// Anything that is neither a header nor an opcode is passed over, as players do.
pub(super) fn items(text: &str) -> impl Iterator<Item = Item<'_>> {
    text.lines().flat_map(|line| {
        let mut rest = line;
        std::iter::from_fn(move || next_item(&mut rest))
    })
}

fn next_item<'a>(rest: &mut &'a str) -> Option<Item<'a>> {
    let at = rest.find(['<', '='])?;
    let (before, after) = (&rest[..at], &rest[at + 1..]);
    if rest[at..].starts_with('<') {
        let (header, after) = after.split_once('>')?;
        *rest = after;
        return Some(Item::Header(header.trim().to_lowercase()));
    }
    let name = before.split_whitespace().next_back().unwrap_or_default();
    let (value, after) = after.split_at(value_length(after));
    *rest = after;
    Some(Item::Opcode(name.to_lowercase(), value.trim().trim_matches(['"', '“', '”'])))
}

/// A value may hold spaces and even `=`: it runs to the next header, or to the next word before an `=`.
pub(super) fn value_length(text: &str) -> usize {
    let mut searched = 0;
    for (at, sign) in text.match_indices(['<', '=']) {
        cancel::check();
        if sign == "<" {
            return at;
        }
        if let Some(space) = text[searched..at].trim_end().rfind(char::is_whitespace) {
            return searched + space;
        }
        searched = at;
    }
    text.len()
}
