//! Text from files and their names, made safe to show: it cannot move the cursor, start a line or reorder one.

use std::fmt::Display;

fn is_control(character: char) -> bool {
    // The line and paragraph separators, and the marks that override the direction of writing.
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn replace(text: &str, is_kept: impl Fn(char, &str) -> bool, escape: impl Fn(char) -> String) -> String {
    let mut shown = String::with_capacity(text.len());
    for (at, character) in text.char_indices() {
        match is_control(character) && !is_kept(character, &text[at..]) {
            true => shown += &escape(character),
            false => shown.push(character),
        }
    }
    shown
}

fn as_in_rust(character: char) -> String {
    character.escape_default().to_string()
}

/// Text that stays on one line.
pub fn line(text: impl Display) -> String {
    replace(&text.to_string(), |_, _| false, as_in_rust)
}

/// Text that keeps its tabs and the ends of its lines.
pub fn lines(text: &str) -> String {
    replace(text, |character, rest| matches!(character, '\t' | '\n') || rest.starts_with("\r\n"), as_in_rust)
}

/// The same JSON value. JSON itself escapes only the controls below the space.
pub fn json(value: impl Display) -> String {
    replace(&value.to_string(), |character, _| character < ' ', |character| format!("\\u{:04x}", u32::from(character)))
}
