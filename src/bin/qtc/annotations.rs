//! What `info` says of masks that came from a COCO file.

use std::collections::HashSet;

use qtc::Metadata;
use qtc::formats::Annotation;
use serde_json::Value;

use crate::report::Fields;

fn to_value(annotation: &Annotation) -> Value {
    serde_json::from_str(&annotation.to_json()).unwrap_or_default()
}

/// Adds an image's annotation, if it has one.
pub fn add_annotation(fields: &mut Fields, metadata: &Metadata) {
    if let Some(annotation) = Annotation::of(metadata) {
        let members = Vec::from_iter(annotation.members().map(|(key, value)| format!("{key} {value}")));
        fields.say(format_args!("COCO annotation: {}", members.join(", "))).set("annotation", to_value(&annotation));
    }
}

/// The annotations of a stack, as its pages go by.
#[derive(Default)]
pub struct Annotations {
    count: usize,
    images: HashSet<String>,
    categories: HashSet<String>,
    /// One for each page, if they are to be listed.
    listed: Option<Vec<Value>>,
}

impl Annotations {
    pub fn new(lists_all: bool) -> Self {
        Self { listed: lists_all.then(Vec::new), ..Self::default() }
    }

    pub fn add_page(&mut self, metadata: &Metadata) {
        let annotation = Annotation::of(metadata);
        self.count += usize::from(annotation.is_some());
        for (key, value) in annotation.iter().flat_map(Annotation::members) {
            match key {
                "image_id" => _ = self.images.insert(value.into()),
                "category_id" => _ = self.categories.insert(value.into()),
                _ => {}
            }
        }
        if let Some(listed) = &mut self.listed {
            listed.push(annotation.as_ref().map_or(Value::Null, to_value));
        }
    }

    pub fn report(self, fields: &mut Fields) {
        let (count, images, categories) = (self.count, self.images.len(), self.categories.len());
        if count > 0 {
            let counts = format!("COCO annotations: {count}, images: {images}, categories: {categories}");
            fields.say(format_args!("{counts} (--name shows one, --json lists all)")).set("annotations", self.listed);
        }
    }
}
