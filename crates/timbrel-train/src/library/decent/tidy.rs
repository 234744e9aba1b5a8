//! From a preset as it was typed to well-formed XML.

use crate::cancel;

const MOST_ATTRIBUTES: usize = 200;
const DEEPEST: usize = 64;

/// Presets are typed by hand, and the player forgives what XML does not: bare ampersands, dashes in comments, text
/// before the declaration, attributes that repeat or touch. This writes the tags again without those, on their lines.
pub(super) fn tidied(text: &str) -> Result<String, String> {
    let (mut tidy, mut rest, mut depth) = (String::new(), text, 0_usize);
    while let Some(start) = rest.find('<') {
        cancel::check();
        let tag = &rest[start..];
        let after = if tag.starts_with("<!--") {
            tag.split_once("-->").map_or("", |split| split.1)
        } else if tag.starts_with("<?") || tag.starts_with("<!") {
            tag.split_once('>').map_or("", |split| split.1)
        } else {
            let after = copy_tag(tag, &mut tidy)?;
            depth = if tag.starts_with("</") {
                depth.saturating_sub(1)
            } else {
                depth + usize::from(!tidy.ends_with("/>"))
            };
            after
        };
        if depth > DEEPEST {
            return Err(format!("its elements nest over {DEEPEST} deep"));
        }
        tidy.extend(rest[..rest.len() - after.len()].matches('\n'));
        rest = after;
    }
    Ok(tidy)
}

/// Returns the text after the tag.
fn copy_tag<'a>(tag: &'a str, tidy: &mut String) -> Result<&'a str, String> {
    let (name, mut rest) =
        tag.split_at(tag.find(|letter: char| letter.is_whitespace() || letter == '>').unwrap_or(tag.len()));
    tidy.push_str(name);
    let mut seen = Vec::new();
    while let Some(at) = rest.find(['=', '>']).filter(|&at| rest[at..].starts_with('=')) {
        let (attribute, value) = (rest[..at].trim(), rest[at + 1..].trim_start());
        let quoted = [['"', '"'], ['\'', '\''], ['“', '”']]
            .into_iter()
            .find_map(|[open, close]| value.strip_prefix(open)?.split_once(close));
        let (value, after) =
            quoted.ok_or_else(|| format!("the value of `{attribute:.40}` is not in quotes"))?;
        if seen.len() == MOST_ATTRIBUTES {
            return Err(format!("an element has more than {MOST_ATTRIBUTES} attributes"));
        }
        if !seen.contains(&attribute) {
            *tidy += &format!(" {attribute}=\"{}\"", escaped(value));
        }
        seen.push(attribute);
        rest = after;
    }
    let (end, after) = rest.split_once('>').ok_or("it ends in the middle of a tag")?;
    tidy.push_str(if end.trim_end().ends_with('/') { "/>" } else { ">" });
    Ok(after)
}

fn escaped(value: &str) -> String {
    let is_entity = |after: &str| {
        ["amp;", "lt;", "gt;", "quot;", "apos;", "#"].iter().any(|name| after.starts_with(name))
    };
    let letter = |(at, letter): (usize, char)| match letter {
        '&' if !is_entity(&value[at + 1..]) => "&amp;",
        '<' => "&lt;",
        '"' => "&quot;",
        '\n' => " ",
        _ => &value[at..at + letter.len_utf8()],
    };
    value.char_indices().map(letter).collect()
}
