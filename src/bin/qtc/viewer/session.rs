//! The questions that the page can ask, and their answers. None names a file or a size.

use oxhttp::model::StatusCode;
use qtc::viewer::{Patch, Viewer};
use qtc::{ErrorKind, Result};
use serde_json::{Value, json};

use super::query::Query;
use super::server::{Answer, Question};
use crate::input::Seekable;
use crate::remedy;

pub struct Session {
    viewer: Viewer<Box<dyn Seekable>>,
    files: Vec<Value>,
    notes: Vec<String>,
}

impl Session {
    pub fn new(viewer: Viewer<Box<dyn Seekable>>, files: Vec<Value>, notes: Vec<String>) -> Self {
        Self { viewer, files, notes }
    }

    pub fn answer(&mut self, question: &Question) -> Answer {
        self.try_to_answer(&question.path, &Query::new(&question.query)).unwrap_or_else(|error| {
            let is_bad_request = error.kind() == ErrorKind::InvalidInput;
            let status = if is_bad_request { StatusCode::BAD_REQUEST } else { StatusCode::UNPROCESSABLE_ENTITY };
            Answer::refusal(status, remedy::explain(&error))
        })
    }

    fn try_to_answer(&mut self, path: &str, query: &Query) -> Result<Answer> {
        Ok(match path {
            "files" => of_json(&json!({ "files": self.files, "notes": self.notes, "pages": self.viewer.page_count() })),
            "about" => of_json(&self.viewer.about(query.optional("page")?)?),
            "colours" => of_patch(self.viewer.colours(&query.scene()?, query.place()?)?),
            "tree" => of_patch(self.viewer.tree(query.subject()?, query.place()?)?),
            "pixel" => of_json(&self.viewer.pixel(query.subject()?, query.number("x")?, query.number("y")?)?),
            "summary" => of_json(&self.viewer.summary(&query.scene()?)?),
            _ => Answer::refusal(StatusCode::NOT_FOUND, "the viewer has no such page"),
        })
    }
}

fn of_json(value: &Value) -> Answer {
    Answer { status: StatusCode::OK, media_type: "application/json", body: value.to_string().into_bytes() }
}

/// The length of a JSON head in four bytes, lowest first, then the head, then the cells.
fn of_patch(patch: Patch) -> Answer {
    let head = json!({ "tilesLeft": patch.tiles_left, "damage": patch.damage }).to_string();
    let body = [&(head.len() as u32).to_le_bytes(), head.as_bytes(), &patch.cells].concat();
    Answer { status: StatusCode::OK, media_type: "application/octet-stream", body }
}
