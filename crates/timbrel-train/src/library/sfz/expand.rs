//! The SFZ preprocessor: comments, `#include` and `#define`.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::Error;
use crate::cancel;
use crate::library::draft::Draft;
use crate::library::paths::{Finder, folder_of};
use crate::library::read_text;

const DEEPEST_INCLUDE: usize = 32;
const MOST_INCLUDES: usize = 50_000;
const LARGEST_BYTES: usize = 64 << 20;
const LONGEST_VARIABLE: usize = 64;

/// The text of an SFZ with everything included and every variable replaced. Missing includes are set aside.
pub(super) fn expand(path: &Path, draft: &mut Draft) -> Result<String, Error> {
    let mut expander = Expander {
        main: path,
        draft,
        finder: Finder::default(),
        variables: HashMap::new(),
        open_files: Vec::new(),
        includes: 0,
        bytes: 0,
        output: String::new(),
    };
    expander.file(path)?;
    Ok(expander.output)
}

struct Expander<'a> {
    main: &'a Path,
    draft: &'a mut Draft,
    finder: Finder,
    variables: HashMap<String, String>,
    open_files: Vec<PathBuf>,
    includes: usize,
    /// Read or written so far.
    bytes: usize,
    output: String,
}

impl Expander<'_> {
    fn file(&mut self, path: &Path) -> Result<(), Error> {
        if self.open_files.len() == DEEPEST_INCLUDE || self.open_files.iter().any(|open| open == path) {
            return Err(Error::invalid(
                path,
                format!("it includes itself, or nests over {DEEPEST_INCLUDE} deep"),
            ));
        }
        let text = read_text(path)?;
        self.spend(text.len())?;
        self.open_files.push(path.to_owned());
        for line in without_comments(&text).lines() {
            cancel::check();
            self.line(line, path)?;
        }
        self.open_files.pop();
        Ok(())
    }

    fn line(&mut self, mut line: &str, path: &Path) -> Result<(), Error> {
        loop {
            let (plain, rest) = line.split_at(next_directive(line).unwrap_or(line.len()));
            let plain = self.substituted(plain)?;
            self.output.extend([plain.as_str(), "\n"]);
            if rest.is_empty() {
                return Ok(());
            }
            line = match strip_directive(rest, "#define") {
                Some(definition) => self.define(definition)?,
                None => self.include(strip_directive(rest, "#include").unwrap_or_default(), path)?,
            };
        }
    }

    /// Returns the rest of the line.
    fn define<'t>(&mut self, text: &'t str) -> Result<&'t str, Error> {
        let (name, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        let (value, rest) = rest.split_at(next_directive(rest).unwrap_or(rest.len()));
        // A value may have spaces in it, so only a header or an opcode after it ends it early.
        let value = value.trim();
        let first_word = value.find(char::is_whitespace).unwrap_or(value.len());
        let (value, opcodes) = value.split_at(first_word + super::parse::value_length(&value[first_word..]));
        let value = self.substituted(value.trim())?;
        self.variables.insert(name.to_owned(), value);
        let opcodes = self.substituted(opcodes)?;
        self.output.extend([opcodes.as_str(), "\n"]);
        Ok(rest)
    }

    /// Returns the rest of the line.
    fn include<'t>(&mut self, text: &'t str, from: &Path) -> Result<&'t str, Error> {
        let quotes = ['"', '“', '”'];
        let quoted = text.strip_prefix(quotes).and_then(|inner| inner.split_once(quotes));
        let (written, rest) = quoted.unwrap_or((text, ""));
        let written = self.substituted(written)?;
        self.includes += 1;
        if self.includes > MOST_INCLUDES {
            return Err(Error::invalid(self.main, format!("more than {MOST_INCLUDES} includes")));
        }
        let places = [self.main, from].map(|file| self.finder.find(folder_of(file), &written));
        match places.iter().find(|place| place.is_file()) {
            Some(place) => self.file(place)?,
            None => self.draft.set_aside(&places[0], "the SFZ includes this file, but it is missing"),
        }
        Ok(rest)
    }

    fn substituted(&mut self, text: &str) -> Result<String, Error> {
        let (mut result, mut rest) = (String::new(), text);
        while let Some(at) = rest.find('$') {
            result += &rest[..at];
            rest = &rest[at..];
            // Nothing marks a variable's end: `$NOTE_f` is `$NOTE` and `_f`, unless `$NOTE_f` is defined.
            let in_name = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
            let longest = 1 + rest.bytes().skip(1).take(LONGEST_VARIABLE).take_while(in_name).count();
            let found =
                (2..=longest).rev().find_map(|end| Some((self.variables.get(&rest[..end])?.as_str(), end)));
            let (value, end) = found.unwrap_or(("$", 1));
            result += value;
            rest = &rest[end..];
            self.spend(value.len())?;
        }
        Ok(result + rest)
    }

    fn spend(&mut self, bytes: usize) -> Result<(), Error> {
        self.bytes += bytes;
        if self.bytes > LARGEST_BYTES {
            return Err(Error::invalid(
                self.main,
                format!("over {} MB with its includes", LARGEST_BYTES >> 20),
            ));
        }
        Ok(())
    }
}

fn next_directive(line: &str) -> Option<usize> {
    let is_directive =
        |at: &usize| ["#define", "#include"].iter().any(|word| strip_directive(&line[*at..], word).is_some());
    line.match_indices('#').map(|(at, _)| at).find(is_directive)
}

fn strip_directive<'t>(text: &'t str, directive: &str) -> Option<&'t str> {
    text.get(..directive.len())?.eq_ignore_ascii_case(directive).then(|| text[directive.len()..].trim_start())
}

fn without_comments(text: &str) -> String {
    let (mut result, mut rest) = (String::new(), text);
    while let Some(at) = rest.find('/') {
        result += &rest[..at];
        rest = &rest[at..];
        if rest.starts_with("//") {
            rest = &rest[rest.find('\n').unwrap_or(rest.len())..];
        } else if let Some(comment) = rest.strip_prefix("/*") {
            rest = comment.split_once("*/").map_or("", |(_, after)| after);
            result.push(' ');
        } else {
            rest = &rest[1..];
            result.push('/');
        }
    }
    result + rest
}
