//! The names of pages: their order, and the path inside a folder that each may have.

use std::cmp::Ordering;
use std::path::PathBuf;

/// Most file systems allow 255 bytes, and a page's number, an extension and a side-car's ending may be added.
const MOST_PART_BYTES: usize = 255;
const SHORTENED_BYTES: usize = 200;
/// Linux allows a path 4096 bytes, of which the folder takes some.
const MOST_PATH_BYTES: usize = 2048;

/// Folder by folder, with each run of digits taken as a number.
pub(super) fn natural_order(a: &str, b: &str) -> Ordering {
    fn keys(name: &str) -> impl Iterator<Item = (u8, usize, &[u8])> {
        name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit()).map(|piece| match piece[0] {
            b'0'..=b'9' => {
                let digits = &piece[piece.iter().take_while(|&&digit| digit == b'0').count()..];
                (b'0', digits.len(), digits)
            }
            b'/' => (0, 0, piece),
            other => (other, 0, piece),
        })
    }
    keys(a).cmp(keys(b))
}

/// The parts of a relative path that leads nowhere but down, as near to `name` as can be. There is at least one.
pub(super) fn safe_parts(name: &str) -> Vec<String> {
    let parts = name.split('/').filter(|part| !matches!(*part, "" | "."));
    let mut parts = Vec::from_iter(parts.map(|part| safe_part(part, cfg!(windows))));
    if parts.iter().map(|part| part.len() + 1).sum::<usize>() > MOST_PATH_BYTES {
        parts.drain(..parts.len() - 1);
    }
    if parts.is_empty() { vec!["_".into()] } else { parts }
}

fn safe_part(part: &str, is_windows: bool) -> String {
    let is_barred = |letter: char| letter == '\0' || (is_windows && (letter < ' ' || r#"\:*?"<>|"#.contains(letter)));
    let mut part = part.replace(is_barred, "_");
    if part.len() > MOST_PART_BYTES {
        let extension = part.rsplit_once('.').map(|(_, end)| format!(".{end}")).filter(|end| end.len() <= 8);
        part.truncate((0..=SHORTENED_BYTES).rfind(|&end| part.is_char_boundary(end)).unwrap_or(0));
        part += &extension.unwrap_or_default();
    }
    // Windows drops the dots and spaces at the end of a name, and has devices in every folder.
    let stem = part.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    let is_device = matches!(stem.as_str(), "CON" | "PRN" | "AUX" | "NUL" | "CONIN$" | "CONOUT$")
        || (stem.chars().count() == 4
            && (stem.starts_with("COM") || stem.starts_with("LPT"))
            && stem.ends_with(char::is_numeric));
    match part.as_str() {
        ".." => "__".into(),
        _ if is_windows && is_device => format!("_{part}"),
        _ if is_windows && part.ends_with(['.', ' ']) => part + "_",
        _ => part,
    }
}

/// A part with a page's number before its extension, to tell it from another.
pub(super) fn numbered(part: &str, number: usize) -> String {
    let (stem, extension) = part.split_at(part.rfind('.').filter(|dot| part.len() - dot <= 8).unwrap_or(part.len()));
    let (stem, extension) = stem.strip_suffix(".nii").map_or((stem, extension), |stem| (stem, &part[stem.len()..]));
    let end = (0..=stem.len().min(SHORTENED_BYTES)).rfind(|&end| stem.is_char_boundary(end)).unwrap_or(0);
    format!("{}~{number}{extension}", &stem[..end])
}

/// What two paths have in common if the file system takes them for one.
pub(super) fn identity(path: PathBuf) -> PathBuf {
    if cfg!(any(windows, target_os = "macos")) { path.to_string_lossy().to_lowercase().into() } else { path }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_count_and_a_folder_stays_together() {
        let sorted = ["2.png", "10.png", "a/9.png", "a/0010.png", "a-b.png", "a1.png", "b99999999999999999999999.png"];
        for (a, b) in sorted.iter().zip(&sorted[1..]) {
            assert_eq!(natural_order(a, b), Ordering::Less, "{a} and {b}");
        }
    }

    #[test]
    fn no_part_means_anything_but_a_name_to_windows() {
        for (part, safe) in [("C:", "C_"), (r"..\a", ".._a"), ("nul.png", "_nul.png"), (".. ", ".. _"), ("a:b", "a_b")]
        {
            assert_eq!(safe_part(part, true), safe);
        }
    }
}
