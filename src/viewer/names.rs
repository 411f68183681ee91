//! The names that a file gives its values. A record that cannot be read names none.

use rustc_hash::FxHashMap;

use crate::raster::records::xml::Element;
use crate::raster::records::{AUX_XML, NIFTI_HEADER, NRRD_HEADER, VALUE_TABLE};
use crate::raster::{Metadata, Sample, StackInfo};

/// GDAL's `GFU_Name` and `GFU_MinMax`: what a column of an attribute table is for.
const NAME_USAGE: &str = "2";
const VALUE_USAGE: &str = "5";
/// GDAL's `GFT_String`.
const TEXT_TYPE: &str = "2";

type Pairs = Vec<(i64, String)>;
type Reader = fn(&[u8]) -> Option<Pairs>;

#[derive(Default)]
pub(super) struct Names(FxHashMap<i64, String>);

impl FromIterator<(i64, String)> for Names {
    fn from_iter<I: IntoIterator<Item = (i64, String)>>(pairs: I) -> Self {
        Self(pairs.into_iter().filter(|(_, name)| !name.is_empty()).collect())
    }
}

impl Names {
    pub fn of(metadata: &Metadata, stack: Option<&StackInfo>) -> Self {
        let readers: [(&str, Reader); 4] = [
            (VALUE_TABLE, of_dbase),
            (AUX_XML, of_aux_xml),
            (NRRD_HEADER, of_segments),
            (NIFTI_HEADER, of_label_table),
        ];
        let record = |name| metadata.record(name).or_else(|| stack?.record(name));
        readers.into_iter().filter_map(|(name, read)| read(record(name)?)).flatten().collect()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn of_value(&self, value: Sample) -> Option<&str> {
        self.0.get(&whole(value.to_f64())?).map(String::as_str)
    }
}

fn whole(value: f64) -> Option<i64> {
    (value.fract() == 0.0).then_some(value as i64)
}

fn parse_whole(text: &str) -> Option<i64> {
    whole(text.trim().parse().ok()?)
}

fn children<'a>(parent: &'a Element, name: &'a str) -> impl Iterator<Item = &'a Element> {
    parent.children.iter().filter(move |child| child.name == name)
}

/// GDAL's categories, or its attribute table, of the first band.
fn of_aux_xml(record: &[u8]) -> Option<Pairs> {
    let root = Element::parse(&String::from_utf8_lossy(record))?;
    let band = root.child("PAMRasterBand")?;
    if let Some(categories) = band.child("CategoryNames") {
        return Some((0..).zip(children(categories, "Category").map(Element::text)).collect());
    }
    let table = band.child("GDALRasterAttributeTable")?;
    let column = |property: &str, wanted: &str| {
        children(table, "FieldDefn")
            .position(|field| field.child(property).is_some_and(|found| found.text().eq_ignore_ascii_case(wanted)))
    };
    let names = column("Usage", NAME_USAGE).or_else(|| column("Type", TEXT_TYPE))?;
    let values = column("Usage", VALUE_USAGE).or_else(|| column("Name", "Value"));
    // Without a column of values, rows stand for values in equal steps.
    let [first, step] =
        [("Row0Min", 0), ("BinSize", 1)].map(|(name, usual)| table.attribute(name).map_or(Some(usual), parse_whole));
    let pairs = (0i64..).zip(children(table, "Row")).filter_map(|(number, row)| {
        let cell = |column: usize| children(row, "F").nth(column).map(Element::text);
        let value = match values {
            Some(column) => parse_whole(&cell(column)?)?,
            None => first?.checked_add(number.checked_mul(step?)?)?,
        };
        Some((value, cell(names)?))
    });
    Some(pairs.collect())
}

/// Esri's value table: the column `Value`, and the first of text.
fn of_dbase(record: &[u8]) -> Option<Pairs> {
    let length_at =
        |offset: usize| Some(usize::from(u16::from_le_bytes(record.get(offset..offset + 2)?.try_into().ok()?)));
    let (header, rows) = record.split_at_checked(length_at(8)?)?;
    // A row starts with a byte that says whether it is deleted.
    let (mut start, mut values, mut names) = (1, None, None);
    for column in header.get(32..)?.chunks_exact(32).take_while(|column| column[0] != b'\r') {
        let place = start..start + usize::from(column[16]);
        start = place.end;
        if column[..6].eq_ignore_ascii_case(b"value\0") {
            values.get_or_insert(place);
        } else if column[11] == b'C' {
            names.get_or_insert(place);
        }
    }
    let (values, names) = (values?, names?);
    let pairs = rows
        .chunks_exact(length_at(10)?.max(1))
        .filter(|row| row[0] != b'*')
        .filter_map(|row| Some((parse_whole(&text_of(row.get(values.clone())?))?, text_of(row.get(names.clone())?))));
    Some(pairs.collect())
}

/// UTF-8 if it can be, and otherwise Latin-1.
fn text_of(bytes: &[u8]) -> String {
    let text = str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(char::from).collect(), str::to_owned);
    text.trim_matches([' ', '\0']).to_owned()
}

/// 3D Slicer's segments. Where they lie in several layers, one value has several meanings and is left unnamed.
fn of_segments(record: &[u8]) -> Option<Pairs> {
    let header = text_of(record);
    let fields = FxHashMap::from_iter(header.lines().filter_map(|line| line.split_once(":=")));
    let field = |segment: usize, name: &str| fields.get(format!("Segment{segment}_{name}").as_str()).copied();
    let segments = (0..).map_while(|segment| Some((segment, field(segment, "Name")?)));
    segments
        .map(|(segment, name)| {
            let value = parse_whole(field(segment, "LabelValue")?)?;
            field(segment, "Layer").is_none_or(|layer| layer.trim() == "0").then(|| (value, name.trim().to_owned()))
        })
        .collect()
}

/// The label table that Connectome Workbench and TotalSegmentator put in an extension of a NIfTI header.
fn of_label_table(record: &[u8]) -> Option<Pairs> {
    let text = String::from_utf8_lossy(record);
    let (table, _) = text.split_once("<LabelTable>")?.1.split_once("</LabelTable>")?;
    let table = Element::parse(&format!("<LabelTable>{table}</LabelTable>"))?;
    let pairs =
        children(&table, "Label").filter_map(|label| Some((parse_whole(label.attribute("Key")?)?, label.text())));
    Some(pairs.collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pairs(found: Option<Pairs>) -> String {
        Vec::from_iter(found.unwrap().iter().map(|(value, name)| format!("{value}={name}"))).join(";")
    }

    #[test]
    fn gdal_gives_categories_or_a_table() {
        let band = |inside: &str| {
            of_aux_xml(format!("<PAMDataset><PAMRasterBand>{inside}</PAMRasterBand></PAMDataset>").as_bytes())
        };
        let categories = "<CategoryNames><Category/><Category>ice &amp; snow</Category></CategoryNames>";
        assert_eq!(pairs(band(categories)), "0=;1=ice & snow");
        let field = |name, kind, usage| {
            format!("<FieldDefn><Name>{name}</Name><Type>{kind}</Type><Usage>{usage}</Usage></FieldDefn>")
        };
        let table = |attributes: &str, first: String| {
            let (names, row) =
                (field("Class", 2, 0), "<Row><F>41</F><F>forest</F></Row><Row><F>11</F><F>water</F></Row>");
            band(&format!("<GDALRasterAttributeTable {attributes}>{first}{names}{row}</GDALRasterAttributeTable>"))
        };
        assert_eq!(pairs(table("", field("VALUE", 0, 0))), "41=forest;11=water");
        assert_eq!(pairs(table(r#"Row0Min="10" BinSize="5""#, field("Count", 0, 1))), "10=forest;15=water");
    }

    #[test]
    fn a_value_table_skips_deleted_rows_and_survives_any_cut() {
        let column = |name: &[u8], kind: u8, width: u8| {
            let mut column = [0; 32];
            column[..name.len()].copy_from_slice(name);
            (column[11], column[16]) = (kind, width);
            column
        };
        let mut head = [0; 32];
        (head[8], head[10]) = (97, 10);
        let columns = [head, column(b"VALUE", b'N', 3), column(b"CLASS", b'C', 6)];
        let table = [columns.as_flattened(), b"\r  41for\xeat * 12gone     7sea   \x1a"].concat();
        assert_eq!(pairs(of_dbase(&table)), "41=forêt;7=sea");
        assert!((0..table.len() - 1).all(|end| of_dbase(&table[..end]).is_none_or(|found| found.len() < 2)));
    }

    #[test]
    fn volumes_name_their_segments() {
        let segments =
            "Segment0_Name:=ribs\r\nSegment0_LabelValue:=3\r\nSegment1_Name:=lung\r\nSegment1_LabelValue:=1\r\n";
        assert_eq!(pairs(of_segments(segments.as_bytes())), "3=ribs;1=lung");
        assert!(of_segments(format!("{segments}Segment1_Layer:=1\n").as_bytes()).is_none());
        let table = b"\xff\0<LabelTable><Label Key=\"5\" Red=\"1\"><![CDATA[a<b]]></Label></LabelTable>\0";
        assert_eq!(pairs(of_label_table(table)), "5=a<b");
    }
}
