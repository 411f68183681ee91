//! `.aux.xml` files. Georeferencing and nodata move between one and the metadata, and the rest is carried.

use crate::geometry::Transform;
use crate::raster::records::xml::Element;

const ROOT: &str = "PAMDataset";
const BAND: &str = "PAMRasterBand";
const NODATA: &str = "NoDataValue";

#[derive(Default)]
pub(super) struct Aux {
    pub transform: Option<Transform>,
    /// As well-known text, or a code.
    pub system: Option<String>,
    pub nodata: Option<String>,
    /// A document of all else.
    pub rest: Option<String>,
}

impl Aux {
    /// `None` if the text is not such a file.
    pub fn parse(text: &str) -> Option<Self> {
        let mut root = Element::parse(text).filter(|root| root.name == ROOT)?;
        let transform = match root.take_child("GeoTransform") {
            Some(numbers) => Some(parse_transform(&numbers.text())?),
            None => None,
        };
        let system = root.take_child("SRS").map(|system| system.text()).filter(|system| !system.is_empty());
        let bands = root.children.iter().filter(|child| child.name == BAND);
        let mut values = bands.filter_map(|band| band.child(NODATA)).map(Element::text);
        // An image has one nodata value for all its bands, so several stay where they are.
        let nodata = values.next().filter(|first| values.all(|other| other == *first));
        if nodata.is_some() {
            root.children.iter_mut().for_each(|band| drop(band.take_child(NODATA)));
        }
        root.children.retain(|child| child.name != BAND || !child.children.is_empty());
        Some(Self { transform, system, nodata, rest: (!root.children.is_empty()).then(|| root.to_string()) })
    }

    /// The file for an image of so many `bands`; `None` if it would be empty.
    pub fn text(&self, bands: usize) -> Option<String> {
        let mut root = self.rest.as_deref().and_then(Element::parse).unwrap_or_else(|| Element::new(ROOT, ""));
        root.children.splice(..0, self.system.iter().map(|system| Element::new("SRS", system)));
        for (nodata, number) in self.nodata.iter().flat_map(|nodata| (1..=bands).map(move |number| (nodata, number))) {
            let is_the_band =
                |child: &Element| child.name == BAND && child.attribute("band") == Some(&number.to_string());
            let index = root.children.iter().position(is_the_band).unwrap_or_else(|| {
                root.children.push(Element::new(BAND, ""));
                root.children.len() - 1
            });
            root.children[index].set_attribute("band", number);
            root.children[index].children.insert(0, Element::new(NODATA, nodata));
        }
        (!root.children.is_empty()).then(|| root.to_string())
    }
}

fn parse_transform(text: &str) -> Option<Transform> {
    let numbers: Vec<f64> = text.split(',').map(|number| number.trim().parse().ok()).collect::<Option<_>>()?;
    let [c, a, b, f, d, e] = numbers.try_into().ok()?;
    Transform::new([a, b, c, d, e, f]).ok()
}
