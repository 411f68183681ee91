//! `qtc points`.

mod args;
mod header;
mod number;
mod query;
mod records;
mod table;

use std::io::{self, BufWriter, IsTerminal, Write};

use qtc::Result;
use serde_json::Value;

pub use self::args::Args;
use self::query::Match;
use self::records::Records;
use self::table::Table;
use crate::escape;
use crate::flags::Global;
use crate::input::{name_of, open_text};
use crate::report::on_stdout;

pub fn run(args: &Args, global: &Global) -> Result<()> {
    if let Some(cause) = args.misuse() {
        clap::Error::raw(clap::error::ErrorKind::ValueValidation, escape::line(cause) + "\n").exit();
    }
    let name = name_of(&args.input);
    let answer = || {
        let table = Table::read(open_text(&args.input, "CSV")?, name, [&args.x, &args.y], global.limits())?;
        query::answer(args, &table, global).map(|matches| (table, matches))
    };
    let (table, matches) = answer().map_err(|error| error.in_file(name))?;
    let excerpt = table.excerpt(matches.iter().map(|found| found.row));
    let mut out = BufWriter::new(io::stdout().lock());
    let written = match global.json {
        true => write_json(&mut out, &table, &matches, &excerpt),
        false if io::stdout().is_terminal() => out.write_all(escape::lines(&excerpt).as_bytes()),
        false => out.write_all(excerpt.as_bytes()),
    };
    written.and_then(|()| out.flush()).map_err(on_stdout)
}

/// Cells are lists, since a header may have a name twice.
fn write_json(out: &mut impl Write, table: &Table, matches: &[Match], excerpt: &str) -> io::Result<()> {
    let mut records = Records::new(excerpt, table.header.delimiter);
    let mut next_cells = || {
        records.advance();
        escape::json(Value::from_iter(&records.cells))
    };
    write!(out, r#"{{"count":{},"columns":{},"rows":["#, matches.len(), next_cells())?;
    for (index, Match { row, distance }) in matches.iter().enumerate() {
        let (line, [x, y]) = (table.rows[*row].line, table.rows[*row].point.map(Value::from));
        write!(out, r#"{}{{"line":{line},"x":{x},"y":{y},"#, if index == 0 { "\n" } else { ",\n" })?;
        if let Some(distance) = distance {
            write!(out, r#""distance":{},"#, Value::from(*distance))?;
        }
        write!(out, r#""cells":{}}}"#, next_cells())?;
    }
    writeln!(out, "]}}")
}
