//! The small XML documents of GDAL, as a tree that can be changed and written again.
//!
//! A document type is refused, so no entity is ever defined, let alone expanded.

use std::fmt::{self, Display};

use quick_xml::Reader;
use quick_xml::escape::{escape, unescape};
use quick_xml::events::{BytesStart, Event};

/// GDAL's own documents nest about six deep.
const MOST_NESTED: usize = 32;

/// Text and attribute values are held as the document has them, escaped.
#[derive(Default)]
pub(crate) struct Element {
    pub name: String,
    attributes: Vec<(String, String)>,
    text: String,
    pub children: Vec<Element>,
}

impl Element {
    pub fn new(name: &str, text: &str) -> Self {
        Self { name: name.into(), text: escape(text).into_owned(), ..Self::default() }
    }

    /// The root of a document; `None` if it is malformed, nested too deeply or has a document type.
    pub fn parse(document: &str) -> Option<Self> {
        let (mut reader, mut open) = (Reader::from_str(document), vec![Self::default()]);
        loop {
            let start = reader.buffer_position() as usize;
            let closed = match reader.read_event().ok()? {
                Event::Start(tag) if open.len() <= MOST_NESTED => {
                    open.push(Self::of_tag(&tag)?);
                    continue;
                }
                Event::Start(_) | Event::DocType(_) => return None,
                Event::Empty(tag) => Self::of_tag(&tag)?,
                Event::End(_) => open.pop()?,
                Event::Text(_) | Event::GeneralRef(_) => {
                    open.last_mut()?.text += document.get(start..reader.buffer_position() as usize)?;
                    continue;
                }
                Event::CData(_) => {
                    let section = document.get(start..reader.buffer_position() as usize)?;
                    open.last_mut()?.text += &escape(section.strip_prefix("<![CDATA[")?.strip_suffix("]]>")?);
                    continue;
                }
                Event::Eof => return open.pop().filter(|_| open.is_empty())?.children.into_iter().next(),
                _ => continue,
            };
            open.last_mut()?.children.push(closed);
        }
    }

    fn of_tag(tag: &BytesStart<'_>) -> Option<Self> {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let mut element = Self::new(&text(tag.name().as_ref().as_ref()), "");
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.ok()?;
            let value = text(attribute.value.as_ref().as_ref()).replace('"', "&quot;");
            element.attributes.push((text(attribute.key.as_ref().as_ref()), value));
        }
        Some(element)
    }

    pub fn text(&self) -> String {
        unescape(self.text.trim()).map_or_else(|_| self.text.trim().into(), Into::into)
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    pub fn set_attribute(&mut self, name: &str, value: usize) {
        match self.attributes.iter_mut().find(|(key, _)| key == name) {
            Some((_, old)) => *old = value.to_string(),
            None => self.attributes.push((name.into(), value.to_string())),
        }
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    /// Removes the first child of this name.
    pub fn take_child(&mut self, name: &str) -> Option<Self> {
        let index = self.children.iter().position(|child| child.name == name)?;
        Some(self.children.remove(index))
    }

    fn write(&self, f: &mut fmt::Formatter<'_>, indent: usize) -> fmt::Result {
        write!(f, "{:indent$}<{}", "", self.name)?;
        self.attributes.iter().try_for_each(|(key, value)| write!(f, " {key}=\"{value}\""))?;
        if self.children.is_empty() {
            return writeln!(f, ">{}</{}>", self.text, self.name);
        }
        writeln!(f, ">{}", self.text.trim())?;
        self.children.iter().try_for_each(|child| child.write(f, indent + 2))?;
        writeln!(f, "{:indent$}</{}>", "", self.name)
    }
}

impl Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, 0)
    }
}
