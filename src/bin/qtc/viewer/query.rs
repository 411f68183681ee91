//! The fields of a request, as the library's types.

use std::collections::HashMap;
use std::str::FromStr;

use qtc::viewer::{Colouring, Layer, Merge, Place, Scene, Subject};
use qtc::{Criterion, Error, ErrorKind, Result};

pub struct Query(HashMap<String, String>);

fn invalid(name: &str) -> Error {
    Error::new(ErrorKind::InvalidInput, format!("the request's '{name}' is missing or out of range"))
}

impl Query {
    pub fn new(query: &str) -> Self {
        Self(form_urlencoded::parse(query.as_bytes()).into_owned().collect())
    }

    fn read<T>(&self, name: &str, parse: impl FnOnce(&str) -> Option<T>) -> Result<Option<T>> {
        self.0.get(name).map(|text| parse(text).ok_or_else(|| invalid(name))).transpose()
    }

    pub fn optional<T: FromStr>(&self, name: &str) -> Result<Option<T>> {
        self.read(name, |text| text.parse().ok())
    }

    pub fn number<T: FromStr>(&self, name: &str) -> Result<T> {
        self.optional(name)?.ok_or_else(|| invalid(name))
    }

    pub fn place(&self) -> Result<Place> {
        Ok(Place { level: self.number("level")?, column: self.number("column")?, row: self.number("row")? })
    }

    pub fn subject(&self) -> Result<Subject> {
        let layer = self.read("layer", |word| Layer::ALL.into_iter().find(|layer| layer.word() == word))?;
        let criterion = self.read("criterion", |word| match word {
            "range" => Some(Criterion::Range),
            "stddev" => Some(Criterion::Stddev),
            "majority" => Some(Criterion::Majority),
            _ => None,
        })?;
        let merge =
            self.optional("threshold")?.map(|threshold| Merge { threshold, criterion: criterion.unwrap_or_default() });
        Ok(Subject { page: self.optional("page")?.unwrap_or(0), layer: layer.unwrap_or(Layer::First), merge })
    }

    pub fn scene(&self) -> Result<Scene> {
        let colouring = match self.0.get("colouring").map(String::as_str) {
            None => None,
            Some("own") => Some(Colouring::Own),
            Some("labels") => Some(Colouring::Labels),
            Some("stretch") => Some(Colouring::Stretch {
                low: self.number("low")?,
                high: self.number("high")?,
                band: self.optional("band")?,
            }),
            Some(_) => return Err(invalid("colouring")),
        };
        let alone = self.read("alone", |hex| {
            (0..hex.len()).step_by(2).map(|start| u8::from_str_radix(hex.get(start..start + 2)?, 16).ok()).collect()
        })?;
        Ok(Scene { subject: self.subject()?, colouring, alone })
    }
}
