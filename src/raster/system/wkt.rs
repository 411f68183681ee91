//! Well-known text, in which `.prj` and `.aux.xml` files and Esri's GeoTIFFs describe a coordinate system.

/// Real systems nest about six deep.
const MOST_NESTED: u32 = 16;

/// A keyword, and what its brackets hold: names and numbers, and other nodes.
#[derive(Default)]
pub(super) struct Node<'a> {
    pub keyword: &'a str,
    pub values: Vec<&'a str>,
    pub children: Vec<Node<'a>>,
}

impl<'a> Node<'a> {
    /// The node that `text` starts with.
    pub fn parse(text: &'a str) -> Option<Self> {
        let (keyword, mut rest) = text.split_once(['[', '('])?;
        let keyword =
            Some(keyword.trim()).filter(|word| word.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'_'));
        Self::inside(keyword?, &mut rest, 0)
    }

    /// Reads from after an opening bracket to after the one that closes it.
    fn inside(keyword: &'a str, rest: &mut &'a str, depth: u32) -> Option<Self> {
        if depth >= MOST_NESTED {
            return None;
        }
        let mut node = Self { keyword, ..Self::default() };
        loop {
            let (word, after) = rest.split_at(rest.find(['"', '[', '(', ',', ']', ')'])?);
            let (mark, word) = (after.as_bytes()[0], word.trim());
            *rest = &after[1..];
            match mark {
                b'"' => {
                    let (name, after) = rest.split_once('"')?;
                    node.values.push(name);
                    *rest = after;
                }
                b'[' | b'(' => node.children.push(Self::inside(word, rest, depth + 1)?),
                _ => node.values.extend(Some(word).filter(|word| !word.is_empty())),
            }
            if matches!(mark, b']' | b')') {
                return Some(node);
            }
        }
    }

    pub fn is(&self, keyword: &str) -> bool {
        self.keyword.eq_ignore_ascii_case(keyword)
    }

    pub fn child(&self, keyword: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.is(keyword))
    }

    /// The name, in small letters and digits alone, since Esri and OGC punctuate differently.
    pub fn plain_name(&self) -> String {
        let name = self.values.first().copied().unwrap_or_default();
        name.chars().filter(char::is_ascii_alphanumeric).map(|letter| letter.to_ascii_lowercase()).collect()
    }

    pub fn number(&self, index: usize) -> Option<f64> {
        self.values.get(index)?.parse().ok()
    }

    /// The EPSG code that the node gives for itself.
    pub fn code(&self) -> Option<u16> {
        let authority = self.child("AUTHORITY").or(self.child("ID")).filter(|node| node.plain_name() == "epsg")?;
        authority.values.get(1)?.parse().ok()
    }
}
