//! Numbers as people type them and spreadsheets save them.

/// What may stand between thousands, besides a point or a comma.
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// Either may be the decimal mark, with the other between thousands.
#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    Point,
    Comma,
}

impl Mark {
    const BOTH: [Self; 2] = [Self::Point, Self::Comma];

    fn symbol(self) -> char {
        ['.', ','][self as usize]
    }

    fn other(self) -> Self {
        Self::BOTH[1 - self as usize]
    }
}

/// Reads a file's numbers, and learns from them what its marks mean.
#[derive(Default)]
pub struct Numbers {
    /// Whether each [`Mark`] has been seen where it can only be decimal.
    is_decimal: [bool; 2],
    /// And where it can only be between thousands.
    is_grouping: [bool; 2],
}

impl Numbers {
    /// A cell's number, or why it has none. One such as 1,234 is read as a fraction and comes with its mark, for
    /// [`Numbers::settle`].
    pub fn read(&mut self, cell: &str) -> Result<(f64, Option<Mark>), &'static str> {
        if cell.is_empty() {
            return Err("is empty, and the other coordinate is not; fill it in, or remove the row");
        }
        let not_a_number = "is not a number; write one such as -12.5, or remove the row";
        // Spreadsheets keep a number as text with ="1" or '1.
        let text = cell.trim_start_matches(['=', '\'']);
        let text = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(text);
        let negative = text.strip_prefix(['-', '−', '–']);
        let text = negative.or(text.strip_prefix('+')).unwrap_or(text).trim_start();
        if text.starts_with(['-', '+']) {
            return Err(not_a_number);
        }
        let is_last_and_alone =
            |&(at, mark): &(usize, Mark)| !text[at + 1..].contains([mark.symbol(), mark.other().symbol()]);
        let decimal =
            Mark::BOTH.into_iter().filter_map(|mark| Some((text.find(mark.symbol())?, mark))).find(is_last_and_alone);
        let (whole, fraction) = decimal.map_or((text, ""), |(at, _)| (&text[..at], &text[at + 1..]));
        let between = whole.chars().find(|symbol| SPACERS.contains(symbol) || ".,".contains(*symbol));
        let value: f64 = match between {
            Some(between) if !is_grouped(whole, between) => return Err(not_a_number),
            None if !text.contains([',', '−']) => text.parse(),
            _ => {
                let point = if decimal.is_some() { "." } else { "" };
                [&whole.replace(between.as_slice(), ""), point, fraction].concat().replace('−', "-").parse()
            }
        }
        .map_err(|_| not_a_number)?;
        if value.is_nan() {
            return Err("is NaN; write a finite number, or remove the row");
        } else if value.is_infinite() {
            return Err("is infinity; write a finite number, or remove the row");
        }

        let mark = decimal.map(|(_, mark)| mark);
        let doubt = mark.filter(|_| is_first_group(whole) && is_later_group(fraction));
        for seen in Mark::BOTH {
            self.is_decimal[seen as usize] |= mark == Some(seen) && doubt.is_none();
            self.is_grouping[seen as usize] |= between == Some(seen.symbol());
        }
        Ok((if negative.is_some() { -value } else { value }, doubt))
    }

    /// What a number such as 1,234 means, going by the file's other numbers, or else by the `usual` decimal marks.
    pub fn settle(&self, fraction: f64, mark: Mark, usual: &[Mark]) -> Result<f64, String> {
        let whole = (fraction * 1000.0).round();
        match (self.is_decimal[mark as usize], self.is_grouping[mark as usize]) {
            (true, false) => Ok(fraction),
            (false, true) => Ok(whole),
            (false, false) if usual.contains(&mark) && !self.is_decimal[mark.other() as usize] => Ok(fraction),
            _ => {
                let cell = format!("{fraction:.3}").replace('.', &mark.symbol().to_string());
                Err(format!("{cell:?} may be {fraction} or {whole}; write {fraction:.4} or {whole}"))
            }
        }
    }
}

fn is_grouped(whole: &str, between: char) -> bool {
    let mut groups = whole.split(between);
    groups.next().is_some_and(is_first_group) && groups.all(is_later_group)
}

fn is_first_group(text: &str) -> bool {
    (1..=3).contains(&text.len()) && !text.starts_with('0') && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_later_group(text: &str) -> bool {
    text.len() == 3 && text.bytes().all(|byte| byte.is_ascii_digit())
}
